use crate::base::error::{Error, Result};

/// A number that is not NaN. It may be infinite.
pub(crate) fn parse_number(text: &str) -> Result<f64> {
    let text = text.trim();
    // Word processors and some spreadsheets write a true minus sign.
    match text.replace('\u{2212}', "-").parse::<f64>() {
        Ok(number) if !number.is_nan() => Ok(number),
        Err(_) if text.replacen(',', ".", 1).parse::<f64>().is_ok() => Err(Error::new(format!(
            "`{text}` has a comma in it"
        ))
        .with_help(format!("write a decimal comma as a point: `{}`", text.replace(',', ".")))),
        _ if text.is_empty() => Err(Error::new("a number is missing")),
        _ => Err(Error::new(format!("`{text}` is not a number"))),
    }
}

/// A number for people: four decimal places at most, or more if it would otherwise show as 0.
pub(crate) fn short(number: f64) -> String {
    let magnitude = if number == 0.0 { 0.0 } else { libm::floor(libm::log10(number.abs())) };
    let decimals = (1.0 - magnitude).clamp(4.0, 17.0) as usize;
    let text = format!("{:.decimals$}", number + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
