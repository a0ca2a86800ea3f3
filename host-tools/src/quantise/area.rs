//! The area under an output's words or levels, as the slabs that a device adds up.

pub(crate) use super::regions::Fill;
use super::{closed_form, regions, slabs};
use crate::base::error::Result;
use crate::base::{degree, limits};
use crate::model::Output;

/// A thickness, a stretch, an exponent, and the coefficients of a width and a lever.
pub(crate) type Slab = [u16; 8];

pub(crate) struct Area {
    /// The value while no place is marked.
    pub(crate) default: u16,
    /// Each with its slabs from the bottom up.
    pub(crate) regions: Vec<(Fill, Vec<Slab>)>,
    /// Its slabs have one scale and are few, so source code has them written in.
    pub(crate) is_closed_form: bool,
}

impl Area {
    pub(super) fn new(output: &Output) -> Result<Self> {
        let exact = regions::find(output)?;
        let (mut rows, mut count) = (0, 0);
        for (fill, slabs) in &exact {
            rows += if let Fill::Greatest(words) = fill { words.len() } else { 1 };
            count += slabs.len();
        }
        limits::OUTPUT_CORNERS.check(rows.max(count) + 1, &output.name.span)?;
        let closed = closed_form::slabs(output, &exact);
        let is_closed_form = closed.is_some();
        let scaled =
            || slabs::scaled(&exact.iter().flat_map(|(_, slabs)| slabs).collect::<Vec<_>>());
        let mut rounded = closed.unwrap_or_else(scaled).into_iter();
        Ok(Self {
            default: degree::to_bits(regions::share(output, output.default)),
            regions: (exact.into_iter())
                .map(|(fill, slabs)| (fill, rounded.by_ref().take(slabs.len()).collect()))
                .collect(),
            is_closed_form,
        })
    }

    /// As an image holds it. `first` is the cell of the output's first place.
    pub(crate) fn record(&self, first: usize) -> Vec<u16> {
        let place = |word: usize| (first + word) as u16;
        let (mut rows, mut slabs) = (Vec::new(), Vec::<Slab>::new());
        // A closed form is told by its first region not starting at the first slab.
        let mut regions: Vec<_> = self.regions.iter().collect();
        if self.is_closed_form {
            regions.reverse();
            slabs.extend(regions.first().filter(|_| regions.len() == 1).map(|(_, all)| all[0]));
        }
        for (fill, all) in regions {
            let (start, top) = (slabs.len() as u16, top(all));
            slabs.extend(all);
            rows.push(match fill {
                Fill::Lesser([a, b]) => vec![[place(*a), place(*b), start, top]],
                // All but the last row only hand their degree on.
                Fill::Greatest(words) => (1..)
                    .zip(words)
                    .map(|(count, &word)| {
                        [place(word), place(word), start, if count < words.len() { 0 } else { top }]
                    })
                    .collect(),
            });
        }
        if self.is_closed_form {
            rows.reverse();
        }
        let rows = rows.concat();
        [&[self.default, rows.len() as u16], rows.as_flattened(), slabs.as_flattened()].concat()
    }
}

/// The height of a region.
pub(crate) fn top(slabs: &[Slab]) -> u16 {
    slabs.iter().map(|slab| slab[0]).sum()
}
