//! The least norm on a graph, by the primal-dual method of Chambolle and Pock (2011), with their
//! diagonal step sizes, and restarts from the mean.
//!
//! The coefficients only ever change by multiples of relations, so their sum keeps its value.

use itertools::{Itertools, izip};

use super::graph::{Graph, Link};

/// The steps between two restarts.
const PERIOD: usize = 100;
/// How much longer the steps of the duals are than those of the coefficients, as its square root.
const BALANCE: f32 = 3.0;

/// A product pays less for each unit as its coefficient grows, and half its price at `half_price`.
pub fn descend(graph: &mut Graph, half_price: f32, restarts: usize) {
    let (nodes, links) = (&mut graph.nodes, &graph.links);
    let mut degrees = vec![0f32; nodes.len()];
    for (&at, weight) in links
        .iter()
        .flat_map(|link| link.nodes.iter().zip(link.weights))
    {
        degrees[at as usize] += weight.abs();
    }
    let dual_steps = degrees
        .iter()
        .map(|degree| BALANCE / degree.max(1.0))
        .collect_vec();
    let link_steps = links
        .iter()
        .map(|link| 1.0 / BALANCE / link.weights.iter().map(|weight| weight.abs()).sum::<f32>())
        .collect_vec();
    let bounds = nodes
        .values()
        .map(|node| node.price * half_price / (half_price + node.number.abs() as f32))
        .collect_vec();
    let mut flows = vec![0f32; links.len()];
    for _ in (0..restarts).take_while(|_| !graph.control.is_stopped()) {
        let (start, mut duals): (Vec<f32>, Vec<f32>) = nodes
            .values()
            .map(|node| (node.number as f32, node.dual))
            .unzip();
        let [mut moved, mut last, mut all_moved, mut all_duals] =
            [(); 4].map(|()| vec![0f32; nodes.len()]);
        for _ in 0..PERIOD {
            for (moved, last, dual, start, step, bound) in izip!(
                &mut moved,
                &mut last,
                &mut duals,
                &start,
                &dual_steps,
                &bounds
            ) {
                *moved += *last;
                *dual = (*dual + step * (start + *moved + std::mem::take(last)))
                    .max(-bound)
                    .min(*bound);
            }
            izip!(&mut all_moved, &moved).for_each(|(all, share)| *all += share);
            izip!(&mut all_duals, &duals).for_each(|(all, share)| *all += share);
            spread(links, &link_steps, &duals, &mut last, &mut flows);
        }
        for (node, moved, dual) in izip!(nodes.values_mut(), all_moved, all_duals) {
            node.number += f64::from(moved / PERIOD as f32);
            node.dual = dual / PERIOD as f32;
        }
    }
    for (link, flow) in links.iter().zip(flows) {
        link.nodes
            .iter()
            .for_each(|&at| nodes[at as usize].traffic += flow.abs());
    }
}

/// Moves the numbers along each relation, against the slope that the duals give it.
fn spread(links: &[Link], steps: &[f32], duals: &[f32], moved: &mut [f32], flows: &mut [f32]) {
    let moved = &mut moved[..duals.len()];
    for ((link, step), flow) in links.iter().zip(steps).zip(flows) {
        let ([a, b, c], [x, y, z]) = (link.nodes.map(|at| at as usize), link.weights);
        let change = -step * (x * duals[a] + y * duals[b] + z * duals[c]);
        moved[a] += x * change;
        moved[b] += y * change;
        moved[c] += z * change;
        *flow += change;
    }
}
