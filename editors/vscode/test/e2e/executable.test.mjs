import assert from "node:assert/strict";
import fs from "node:fs";
import { session } from "./session.mjs";
import { eventually, shows } from "./workbench.mjs";

const { code, scenario } = session({ trusted: false });
const mark = `${code.home}/ran`;
const own = code.write("tools/lacuna", `#!/bin/sh\ntouch '${mark}'\nexec '${process.env.LACUNA}' "$@"\n`, 0o755);
code.write(".vscode/settings.json", JSON.stringify({ "lacuna.server.path": own }));

scenario("a workspace that is not trusted cannot choose the executable", async () => {
  await code.open("link.prism");
  await shows(code.status, "optimal");
  assert.ok(!fs.existsSync(mark));

  code.configure({ "lacuna.server.path": "tools/lacuna" });
  await shows(code.notifications, "needs an open folder that you trust");
  assert.ok(!fs.existsSync(mark));
});

scenario("a missing executable is named", async () => {
  code.configure({ "lacuna.server.path": "no-such-lacuna" });
  await code.open("link.prism");
  await shows(code.notifications, "no-such-lacuna was not found");
  await shows(code.status, "not running");
});

scenario("a trusted workspace can choose the executable", async () => {
  // The palette sometimes lacks "Manage Workspace Trust".
  await code.page.locator(".part.statusbar").getByText("Restricted Mode").click();
  await code.page.getByRole("button", { name: /^Trust\b/ }).first().click();
  await eventually(() => assert.ok(fs.existsSync(mark)));
  await code.page.locator(".monaco-modal-editor-block .codicon-close").first().click();
  await code.open("link.prism");
  await shows(code.status, "optimal");
});
