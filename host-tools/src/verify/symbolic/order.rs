//! An order of the variables in which those that act together lie close.
//!
//! This is Aloul, Markov and Sakallah's FORCE, from the file's order and from Cuthill and McKee's.

/// Orders of some items, the most promising first. Each tie lists items that belong together.
pub(crate) fn candidates(items: usize, ties: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut degrees = vec![0; items];
    ties.iter().flatten().for_each(|&item| degrees[item] += 1);
    // An item that is tied to most others would only blur their order, so it goes first.
    let crowd = (6 * degrees.iter().sum::<usize>() / items.max(1)).max(16);
    let is_hub = |item: &usize| degrees[*item] > crowd;
    let ties = ties
        .iter()
        .map(|tie| crate::program::sorted(tie.iter().copied().filter(|item| !is_hub(item))));
    let graph = Graph::new(items, crate::program::sorted(ties.filter(|tie| tie.len() > 1)));

    let written: Vec<usize> = (0..items).collect();
    let from_first = graph.breadth_first(written.iter().copied());
    let from_far = graph.breadth_first(from_first.iter().rev().copied());
    let mut orders: Vec<Vec<usize>> =
        [written, from_first, from_far].into_iter().map(|start| graph.contract(start)).collect();
    orders.sort_by_cached_key(|order| graph.span(&positions(order)));
    orders.dedup();
    orders.iter_mut().for_each(|order| order.sort_by_key(|item| !is_hub(item)));
    orders
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &item)| positions[item] = position);
    positions
}

struct Graph {
    ties: Vec<Vec<usize>>,
    /// For each item, its ties.
    tied: Vec<Vec<usize>>,
}

impl Graph {
    fn new(items: usize, ties: Vec<Vec<usize>>) -> Self {
        let mut tied = vec![Vec::new(); items];
        for (index, tie) in ties.iter().enumerate() {
            tie.iter().for_each(|&item| tied[item].push(index));
        }
        Self { ties, tied }
    }

    fn span(&self, positions: &[usize]) -> usize {
        let span = |tie: &Vec<usize>| {
            let at = || tie.iter().map(|&item| positions[item]);
            at().max().unwrap_or(0) - at().min().unwrap_or(0)
        };
        self.ties.iter().map(span).sum()
    }

    fn breadth_first(&self, starts: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut order, mut next) = (Vec::new(), 0);
        let (mut seen, mut followed) = (vec![false; self.tied.len()], vec![false; self.ties.len()]);
        for start in starts {
            order.extend((!std::mem::replace(&mut seen[start], true)).then_some(start));
            while let Some(&item) = order.get(next) {
                next += 1;
                let ties = self.tied[item]
                    .iter()
                    .filter(|&&tie| !std::mem::replace(&mut followed[tie], true));
                let near = ties.flat_map(|&tie| &self.ties[tie]).copied();
                let mut near: Vec<usize> =
                    near.filter(|&item| !std::mem::replace(&mut seen[item], true)).collect();
                near.sort_by_key(|&item| self.tied[item].len());
                order.extend(near);
            }
        }
        order
    }

    /// Moves each item to the middle of its ties, again and again, and keeps the best order.
    fn contract(&self, mut order: Vec<usize>) -> Vec<usize> {
        const PATIENCE: usize = 20;
        let (mut best, mut least, mut idle) = (order.clone(), usize::MAX, 0);
        while idle < PATIENCE {
            let at = positions(&order);
            idle += 1;
            let span = self.span(&at);
            if span < least {
                (best, least, idle) = (order.clone(), span, 0);
            }
            let mean = |sum: f64, count: usize| sum / count as f64;
            let middles: Vec<f64> = self
                .ties
                .iter()
                .map(|tie| mean(tie.iter().map(|&item| at[item] as f64).sum(), tie.len()))
                .collect();
            let pulls: Vec<f64> = (self.tied.iter().zip(&at))
                .map(|(ties, &current)| match ties.len() {
                    0 => current as f64,
                    count => mean(ties.iter().map(|&tie| middles[tie]).sum(), count),
                })
                .collect();
            order.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));
        }
        best
    }
}
