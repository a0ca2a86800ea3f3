//! Numbers as they were written in decimal, with no rounding.

use num_bigint::BigInt;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul, Signed, ToPrimitive};

pub(crate) type Exact = num_rational::BigRational;

pub(crate) fn whole(number: impl Into<BigInt>) -> Exact {
    Exact::from_integer(number.into())
}

/// The shortest decimal that reads as this finite number, which is how a file spelt it.
pub(crate) fn decimal(number: f64) -> Exact {
    parse(&format!("{number:e}")).unwrap_or_default()
}

/// `total + factor * number`. Most are small, and reducing big fractions is slow.
pub(crate) fn plus_product(total: &Exact, factor: &Exact, number: &Exact) -> Exact {
    let small = |own: &Exact| {
        Some(Ratio::new_raw(i64::from(own.numer().to_i32()?), own.denom().to_i32()?.into()))
    };
    let quickly = || small(total)?.checked_add(&small(factor)?.checked_mul(&small(number)?)?);
    match quickly().map(Ratio::into_raw) {
        Some((above, below)) => Exact::new_raw(above.into(), below.into()),
        None => total + factor * number,
    }
}

pub(crate) fn float(number: &Exact) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}

/// Digits with an optional sign, point and exponent, of about the size that an `f64` can have.
pub(crate) fn parse(text: &str) -> Option<Exact> {
    const MOST_DIGITS: u32 = 400;
    text.parse::<f64>().ok().filter(|number| number.is_finite())?;
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (units, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(decimals.len().try_into().ok()?)?;
    if exponent.unsigned_abs() > MOST_DIGITS || digits.len() > MOST_DIGITS as usize {
        return None;
    }
    Some(whole(format!("{units}{decimals}").parse::<BigInt>().ok()?) * whole(10).pow(exponent))
}

/// Every digit of a number that has a last one, and otherwise a fraction.
pub(crate) fn text(number: &Exact) -> String {
    if !(number * whole(10).pow(number.denom().bits() as i32)).is_integer() {
        return format!("{} / {}", number.numer(), number.denom());
    }
    let (mut scaled, mut decimals) = (number.abs(), 0);
    while !scaled.is_integer() {
        (scaled, decimals) = (scaled * whole(10), decimals + 1);
    }
    let mut digits = format!("{:0>1$}", scaled.to_integer().to_string(), decimals + 1);
    if decimals > 0 {
        digits.insert(digits.len() - decimals, '.');
    }
    format!("{}{digits}", if number.is_negative() { "-" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_big_fractions_give_the_same_lowest_terms() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let [a, b, c] = [(); 3].map(|()| {
                let most = 1 << random.u8(1..40);
                Exact::new(random.i64(-most..most).into(), random.i64(1..most).into())
            });
            assert_eq!(plus_product(&a, &b, &c).into_raw(), (a + b * c).into_raw());
        }
    }
}
