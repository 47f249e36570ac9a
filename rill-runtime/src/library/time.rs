//! Datetimes and durations.

use crate::error::{Error, Result, atoms};
use crate::ops::cast::mismatch;
use crate::run::Run;
use crate::value::duration::UNITS;
use crate::value::{Datetime, Duration, Str, Value};

const HOUR: f64 = UNITS[1].1 as f64;

fn instant(value: &Value) -> Result<Datetime> {
    if let Value::Datetime(own) = value {
        Ok(*own)
    } else {
        Err(mismatch("this", "a datetime", value).caught_as(atoms::TYPE_MISMATCH))
    }
}

fn length(value: &Value) -> Result<Duration> {
    if let Value::Duration(own) = value {
        Ok(*own)
    } else {
        Err(mismatch("this", "a duration", value).caught_as(atoms::TYPE_MISMATCH))
    }
}

fn out_of_range() -> Error {
    Error::invalid_input("the time is out of range")
}

/// `now`
#[cfg(feature = "time")]
pub fn now(run: &Run<'_>, []: [Value; 0]) -> Result<Value> {
    let now = run.options.now.unwrap_or_else(std::time::SystemTime::now);
    #[cfg(feature = "testing")]
    let now = now + crate::run::skipping::skipped();
    let unix = jiff::Timestamp::try_from(now).map_err(|_| out_of_range())?.as_millisecond();
    Ok(Datetime::from_unix(unix).ok_or_else(out_of_range)?.into())
}

/// `datetime`, of its text, its seven parts or its milliseconds. What is not given is `""`.
#[cfg(feature = "time")]
pub fn datetime([text, parts @ .., unix]: [Value; 9]) -> Result<Value> {
    let is_given = |value: &Value| value.as_str() != Some("");
    let whole = |value: &Value| value.as_number().and_then(crate::value::number::as_whole);
    let made = match (is_given(&text), parts.iter().any(is_given), is_given(&unix)) {
        (true, false, false) => text.as_str().and_then(parse),
        (false, false, true) => whole(&unix).and_then(Datetime::from_unix),
        (false, true, false) => (|| {
            let part = |position: usize| {
                if position < 3 || is_given(&parts[position]) { whole(&parts[position]) } else { Some(0) }
            };
            let small: Vec<i8> = (1..6).map(|position| part(position)?.try_into().ok()).collect::<Option<_>>()?;
            Datetime::of_civil(part(0)?, small.try_into().ok()?, part(6)?.try_into().ok()?)
        })(),
        _ => {
            return Err(Error::invalid_input(
                "`datetime` takes one of: an ISO 8601 string; `year`, `month`, `day` and more; `unix`",
            ));
        }
    };
    let shown = || {
        Vec::from_iter(
            [&text, &unix]
                .into_iter()
                .chain(&parts)
                .filter(|own| is_given(own))
                .map(|own| crate::value::print::abridged(own, 60)),
        )
    };
    made.map(Value::from)
        .ok_or_else(|| Error::invalid_input(format_args!("there is no such date and time: {}", shown().join(", "))))
}

/// A date, with a time and an offset if it has them.
#[cfg(feature = "time")]
fn parse(text: &str) -> Option<Datetime> {
    // jiff also reads the forms without dashes, and time zones by name.
    text.get(1..)?.contains('-').then_some(()).filter(|()| !text.contains('['))?;
    let pieces = jiff::fmt::temporal::Pieces::parse(text).ok()?;
    let offset = pieces.to_numeric_offset().unwrap_or(jiff::tz::Offset::UTC);
    let instant = offset.to_timestamp(pieces.date().to_datetime(pieces.time().unwrap_or_default())).ok()?;
    Datetime::from_unix(instant.as_nanosecond().div_euclid(1_000_000) as i64)
}

/// `duration`, of its years, months, days, hours, minutes, seconds and milliseconds.
pub fn duration(parts: [Value; 7]) -> Result<Value> {
    let count = |value: &Value| match value {
        Value::Number(count) if *count >= 0.0 && count.fract() == 0.0 => Ok(*count),
        Value::Invalid(invalid) => Err(invalid.into()),
        _ => Err(Error::invalid_input(format_args!(
            "a duration is made of whole numbers that are not negative, not of {value:?}"
        ))),
    };
    let counts: Vec<f64> = parts.iter().map(count).collect::<Result<_>>()?;
    of_parts(
        counts[0] * 12.0 + counts[1],
        counts[2..].iter().zip(UNITS).map(|(count, (_, unit))| count * unit as f64).sum(),
    )
}

fn of_parts(months: f64, milliseconds: f64) -> Result<Value> {
    if months < 0.0 || milliseconds < 0.0 {
        return Err(Error::invalid_input("a duration cannot be negative"));
    }
    if months.fract() != 0.0 {
        return Err(Error::invalid_input("a duration cannot have a part of a month"));
    }
    let is_exact = months <= f64::from(u32::MAX) && milliseconds <= crate::value::number::EXACT;
    is_exact.then(|| Duration::new(months as u32, milliseconds.round() as u64).into()).ok_or_else(out_of_range)
}

macro_rules! parts {
    ($($name:ident($own:ident: $of:ident) = $part:expr;)+) => {$(
        #[doc = concat!("`.", stringify!($name), "`")]
        pub fn $name(value: &Value) -> Result<f64> {
            $of(value).map(|$own| $part as f64)
        }
    )+};
}

parts! {
    year(own: instant) = own.civil().year;
    month(own: instant) = own.civil().parts[0];
    day(own: instant) = own.civil().parts[1];
    hour(own: instant) = own.civil().parts[2];
    minute(own: instant) = own.civil().parts[3];
    second(own: instant) = own.civil().parts[4];
    weekday(own: instant) = own.civil().weekday;
    unix(own: instant) = own.unix();
    months(own: length) = own.months();
    days(own: length) = own.part(0);
    hours(own: length) = own.part(1);
    minutes(own: length) = own.part(2);
    seconds(own: length) = own.part(3);
}

/// `.ms`
pub fn ms(value: &Value) -> Result<f64> {
    if let Value::Duration(own) = value {
        Ok(own.part(4) as f64)
    } else {
        Ok(instant(value)?.civil().millisecond.into())
    }
}

/// `.total_ms`
pub fn total_ms(value: &Value) -> Result<f64> {
    let own = Some(length(value)?).filter(|own| own.months() == 0);
    own.map(|own| own.milliseconds() as f64)
        .ok_or_else(|| Error::invalid_input("a duration with months has no one length"))
}

/// `.display`
pub fn display(value: &Value) -> Result<Str> {
    Ok(length(value)?.to_string().into())
}

/// What is in UTC as an instant is at an `offset` of so many hours.
fn shifted(value: &Value, offset: f64) -> Result<Datetime> {
    if offset.abs() >= 24.0 || offset.is_nan() {
        return Err(Error::invalid_input(format_args!("no place is {offset} hours from UTC")));
    }
    instant(value)?.later(0, (offset * 60.0).round() as i64 * 60_000).ok_or_else(out_of_range)
}

/// `.iso`
pub fn iso(value: &Value, offset: f64) -> Result<Str> {
    let (civil, minutes) = (shifted(value, offset)?.civil(), (offset.abs() * 60.0).round() as u32);
    let fraction = if civil.millisecond == 0 { String::new() } else { format!(".{:03}", civil.millisecond) };
    let sign = if offset < 0.0 { '-' } else { '+' };
    let zone = if minutes == 0 { "Z".to_owned() } else { format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60) };
    Ok(format!("{}T{}{fraction}{zone}", civil.date(), civil.time()).into())
}

/// `.date`
pub fn date(value: &Value, offset: f64) -> Result<Str> {
    Ok(shifted(value, offset)?.civil().date().into())
}

/// `.time`
pub fn time(value: &Value, offset: f64) -> Result<Str> {
    Ok(shifted(value, offset)?.civil().time().into())
}

/// `.local_offset`
pub fn local_offset(run: &Run<'_>, _: &Value) -> f64 {
    f64::from(run.options.utc_offset) * 1000.0 / HOUR
}

/// `.local_iso`
pub fn local_iso(run: &Run<'_>, value: &Value) -> Result<Str> {
    iso(value, local_offset(run, value))
}

/// `.local_date`
pub fn local_date(run: &Run<'_>, value: &Value) -> Result<Str> {
    date(value, local_offset(run, value))
}

/// `.local_time`
pub fn local_time(run: &Run<'_>, value: &Value) -> Result<Str> {
    time(value, local_offset(run, value))
}

/// `.zero`
pub fn zero(value: &Value) -> Result<Value> {
    let Value::Datetime(own) = value else { return of_parts(0.0, 0.0) };
    Ok(own.later(0, -own.unix()).ok_or_else(out_of_range)?.into())
}

/// `first` and so many `times` the `second`.
fn sum(first: Duration, times: f64, second: Duration) -> Result<Value> {
    let months = f64::from(first.months()) + times * f64::from(second.months());
    of_parts(months, first.milliseconds() as f64 + times * second.milliseconds() as f64)
}

/// `.add`
pub fn add(value: &Value, more: &Value) -> Result<Value> {
    let more = length(more)?;
    let Value::Datetime(own) = value else { return sum(length(value)?, 1.0, more) };
    let later = i64::try_from(more.milliseconds()).ok().and_then(|fixed| own.later(more.months(), fixed));
    Ok(later.ok_or_else(out_of_range)?.into())
}

/// `.subtract`
pub fn subtract(value: &Value, less: &Value) -> Result<Value> {
    sum(length(value)?, -1.0, length(less)?)
}

/// `.multiply`
pub fn multiply(value: &Value, times: f64) -> Result<Value> {
    if times < 0.0 { of_parts(times, times) } else { sum(Duration::new(0, 0), times, length(value)?) }
}

/// `.diff`
pub fn diff(value: &Value, other: &Value) -> Result<Value> {
    Ok(Duration::new(0, instant(value)?.unix().abs_diff(instant(other)?.unix())).into())
}

/// The milliseconds of a `timeout`.
pub fn limit(value: &Value) -> Result<f64> {
    total_ms(value).map_err(|error| error.caught_as(atoms::INVALID_INPUT))
}

/// When a `timeout` starts.
pub fn started(_: f64) -> f64 {
    crate::run::milliseconds()
}
