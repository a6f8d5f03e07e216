//! Ordering a graph for elimination: nested dissection down to pieces, and minimum degree within those.
//!
//! A minimum-degree order cannot be interrupted, so it is only asked for where it takes milliseconds.

use lacuna_quotient::{CancelToken, Cancelled};
use sprs::CsMat;

/// A larger graph is dissected, and then into pieces that are smaller still.
const MOST_EDGES: usize = 100_000;
const MOST_EDGES_IN_A_PIECE: usize = 10_000;

/// A node with more neighbours would put the whole graph within two steps, so it is eliminated last.
const HUB: usize = 500;

const OUTSIDE: usize = usize::MAX;
const UNSEEN: usize = usize::MAX - 1;

/// The nodes of `graph`, which is square, in an order of elimination with little fill-in.
pub(crate) fn order(graph: &CsMat<u8>, cancel: &CancelToken) -> Result<Vec<usize>, Cancelled> {
    let (size, marks) = (graph.rows(), vec![OUTSIDE; graph.rows()]);
    if graph.nnz() <= MOST_EDGES {
        return Ok(Dissection { graph, marks }.minimum_degree(Vec::from_iter(0..size)));
    }
    let graph = &(graph + &graph.transpose_view());
    let mut dissection = Dissection { graph, marks };
    // The order is built from its end: a separator comes after the parts that it separates.
    let (mut reversed, rest): (Vec<_>, _) =
        (0..size).partition(|&node| neighbours(graph, node).len() > HUB);
    let mut parts = vec![rest];
    while let Some(part) = parts.pop() {
        cancel.poll()?;
        if part.iter().map(|&node| neighbours(graph, node).len()).sum::<usize>()
            <= MOST_EDGES_IN_A_PIECE
        {
            reversed.extend(dissection.minimum_degree(part).into_iter().rev());
        } else {
            let [before, separator, after] = dissection.cut(&part, cancel)?;
            reversed.extend(separator);
            parts.extend([before, after]);
        }
    }
    reversed.reverse();
    Ok(reversed)
}

fn neighbours(graph: &CsMat<u8>, node: usize) -> &[usize] {
    &graph.indices()[graph.indptr().outer_inds_sz(node)]
}

struct Dissection<'a> {
    graph: &'a CsMat<u8>,
    /// [`OUTSIDE`], except for the part being worked on.
    marks: Vec<usize>,
}

impl Dissection<'_> {
    fn minimum_degree(&mut self, part: Vec<usize>) -> Vec<usize> {
        part.iter().enumerate().for_each(|(at, &node)| self.marks[node] = at);
        let (mut starts, mut indices) = (vec![0], Vec::new());
        for (at, &node) in part.iter().enumerate() {
            indices.extend(
                neighbours(self.graph, node)
                    .iter()
                    .map(|&to| self.marks[to])
                    .filter(|&to| to != OUTSIDE),
            );
            indices[starts[at]..].sort_unstable();
            starts.push(indices.len());
        }
        part.iter().for_each(|&node| self.marks[node] = OUTSIDE);
        // `amd` does not take a graph with fewer edges than nodes, in which any order does well.
        let ordered = (indices.len() >= part.len())
            .then(|| amd::order(part.len(), &starts, &indices, &amd::Control::default()).ok());
        ordered.flatten().map_or_else(
            || part.clone(),
            |(order, ..)| order.into_iter().map(|at| part[at]).collect(),
        )
    }

    /// Splits `part` at the nodes that are as far from one of its ends as its middle one is.
    fn cut(&mut self, part: &[usize], cancel: &CancelToken) -> Result<[Vec<usize>; 3], Cancelled> {
        let end = self.spread(part, part[0], cancel)?.0;
        let middle = self.spread(part, end, cancel)?.1;
        let mut sides: [Vec<usize>; 3] = Default::default();
        for &node in part {
            let level = std::mem::replace(&mut self.marks[node], OUTSIDE);
            sides[usize::from(level >= middle) + usize::from(level > middle)].push(node);
        }
        Ok(sides)
    }

    /// Marks each node of `part` with its level in a breadth-first search from `start`, which goes on from
    /// other nodes where the part has fallen apart. Returns the last node and the middle one's level.
    fn spread(
        &mut self,
        part: &[usize],
        start: usize,
        cancel: &CancelToken,
    ) -> Result<(usize, usize), Cancelled> {
        part.iter().for_each(|&node| self.marks[node] = UNSEEN);
        let (mut queue, mut next) = (Vec::<usize>::with_capacity(part.len()), 0);
        for &root in [start].iter().chain(part) {
            if self.marks[root] == UNSEEN {
                self.marks[root] = queue.last().map_or(0, |&last| self.marks[last] + 1);
                queue.push(root);
            }
            while let Some(&node) = queue.get(next) {
                cancel.poll_round(next)?;
                for &to in neighbours(self.graph, node) {
                    if self.marks[to] == UNSEEN {
                        self.marks[to] = self.marks[node] + 1;
                        queue.push(to);
                    }
                }
                next += 1;
            }
        }
        Ok((queue[next - 1], self.marks[queue[next / 2]]))
    }
}
