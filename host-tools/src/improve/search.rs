//! Seeded searches of a box, in which each number goes from 0 to 1. They try points a batch at a
//! time, and each batch depends only on those before it, so the cores do not matter.

use fastrand::Rng;

use crate::testing::gaussian;

pub(super) type Point = Vec<f64>;

#[derive(Clone)]
pub(super) struct Trial {
    /// Once it is rounded, and in order.
    pub(super) point: Point,
    /// Tests that fail, how little of them was done, and the cost. Less is better, from the left.
    pub(super) score: [f64; 3],
    /// What the cost is the sum of the squares of, if it is.
    pub(super) errors: Vec<f64>,
}

/// Gives `None` once the search must end.
pub(super) type Tries<'a> = &'a mut dyn FnMut(Vec<Point>) -> Option<Vec<Trial>>;

/// Differential evolution, towards the better points, in a population that shrinks.
pub(super) fn evolve(start: &Trial, runs: usize, tries: Tries<'_>) -> Option<()> {
    const FEWEST: usize = 8;
    let (mut random, size) = (Rng::with_seed(1), start.point.len());
    let most = (12 * size).clamp(16, 80).min(runs / 4).max(FEWEST);
    // Each number's range is cut into slices, and each slice gets one point.
    let mut points = vec![Vec::new(); most - 1];
    for _ in 0..size {
        points.iter_mut().enumerate().for_each(|(slice, point)| {
            point.push((slice as f64 + random.f64()) / (most - 1) as f64)
        });
        random.shuffle(&mut points);
    }
    let (mut all, mut used) = ([vec![start.clone()], tries(points)?].concat(), most);
    while used + all.len() <= runs {
        all.sort_by(|a, b| a.score.partial_cmp(&b.score).unwrap_or(std::cmp::Ordering::Equal));
        all.truncate(most - (most - FEWEST) * used / runs);
        let child = |parent: &Trial| {
            let [good, a, b] = [all.len().div_ceil(5), all.len(), all.len()]
                .map(|among| &all[random.usize(..among)].point);
            let (pull, surely) = (0.4 + 0.6 * random.f64(), random.usize(..size));
            let crossed = |at: usize| {
                let own = parent.point[at];
                if at == surely || random.f64() < 0.85 {
                    (own + pull * (good[at] - own + a[at] - b[at])).clamp(0.0, 1.0)
                } else {
                    own
                }
            };
            (0..size).map(crossed).collect()
        };
        let children = tries(all.iter().map(child).collect())?;
        used += children.len();
        all.iter_mut()
            .zip(children)
            .filter(|(parent, child)| child.score <= parent.score)
            .for_each(|(parent, child)| *parent = child);
    }
    Some(())
}

/// Levenberg and Marquardt's method, from the start and then from near the best point so far.
pub(super) fn fit(start: &Trial, runs: usize, tries: Tries<'_>) -> Option<()> {
    let (mut random, mut best, mut used) = (Rng::with_seed(1), start.clone(), 0);
    let mut counted = |points: Vec<Point>| {
        used += points.len();
        (used <= runs).then(|| tries(points)).flatten()
    };
    let (mut from, mut fruitless) = (start.clone(), 0);
    while fruitless < 3 {
        let found = descend(from, &mut counted)?;
        fruitless = if found.score[2] < 0.8 * best.score[2] { 0 } else { fruitless + 1 };
        best = if found.score < best.score { found } else { best };
        from = counted(vec![
            best.point
                .iter()
                .map(|own| (own + 0.015 * gaussian(&mut random)).clamp(0.0, 1.0))
                .collect(),
        ])?
        .pop()?;
    }
    Some(())
}

fn descend(mut here: Trial, tries: Tries<'_>) -> Option<Trial> {
    let (size, mut damping) = (here.point.len(), 1e-2);
    // A word has corners, so a slope over a wide stretch sees further than one over a narrow one.
    for reach in [0.02, 0.006, 0.002, 0.000_5] {
        for round in 0..25 {
            let nudged = |at: usize| {
                let mut point = here.point.clone();
                point[at] += if (round % 2 == 0 || point[at] < reach) && point[at] + reach <= 1.0 {
                    reach
                } else {
                    -reach
                };
                point
            };
            let slope = |(at, near): (usize, Trial)| -> Vec<f64> {
                let run = near.point[at] - here.point[at];
                let is_usable = near.errors.len() == here.errors.len() && run.abs() > reach / 4.0;
                (0..here.errors.len())
                    .map(
                        |row| {
                            if is_usable {
                                (near.errors[row] - here.errors[row]) / run
                            } else {
                                0.0
                            }
                        },
                    )
                    .collect()
            };
            let slopes: Vec<Vec<f64>> = tries((0..size).map(nudged).collect())?
                .into_iter()
                .enumerate()
                .map(slope)
                .collect();
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            let rows: Vec<Vec<f64>> = slopes
                .iter()
                .map(|own| {
                    slopes
                        .iter()
                        .map(|other| dot(own, other))
                        .chain([-dot(own, &here.errors)])
                        .collect()
                })
                .collect();
            let dampings = [0.01, 0.1, 1.0, 10.0, 100.0, 1_000.0].map(|factor| factor * damping);
            let stepped = |damping: f64| {
                here.point
                    .iter()
                    .zip(solved(rows.clone(), damping))
                    .map(|(own, step)| (own + step).clamp(0.0, 1.0))
                    .collect()
            };
            let steps = tries(dampings.map(stepped).into())?.into_iter().zip(dampings);
            let Some((next, used)) = steps
                .filter(|(own, _)| own.score < here.score)
                .reduce(|a, b| if b.0.score < a.0.score { b } else { a })
            else {
                break;
            };
            let has_stalled = next.score[2] > 0.97 * here.score[2];
            (here, damping) = (next, used.clamp(1e-5, 1.0));
            if has_stalled {
                break;
            }
        }
    }
    Some(here)
}

/// Solves normal equations, whose last column is their right side, with a share of the mean of their diagonal added to that.
fn solved(mut rows: Vec<Vec<f64>>, damping: f64) -> Vec<f64> {
    let size = rows.len();
    let added =
        damping * (0..size).map(|at| rows[at][at]).sum::<f64>() / size as f64 + f64::MIN_POSITIVE;
    (0..size).for_each(|at| rows[at][at] += added);
    for pivot in 0..size {
        let own: Vec<f64> = rows[pivot].iter().map(|entry| entry / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&own).for_each(|(entry, own)| *entry -= factor * own);
        }
        rows[pivot] = own;
    }
    rows.into_iter().map(|row| row[size]).collect()
}
