//! Arrival times in their usual spellings, as seconds since 1970.

use jiff::{
    civil::{Date, Time, date},
    fmt::strtime::BrokenDownTime,
};

use super::{
    DateOrder::{self, DayFirst, MonthFirst},
    Options, Result,
    decimals::{Decimals, is_number},
    error::{excerpt, refuse},
};

const DATES: &[&str] = &[
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%d %B %Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d/%b/%Y",
    "%B %d, %Y",
    "%b %d, %Y",
    "%B %d %Y",
    "%b %d %Y",
    "%a, %d %b %Y",
    "%Y%m%d",
];
const DAY_FIRST: &[&str] = &["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"];
const MONTH_FIRST: &[&str] = &["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"];
const CLOCKS: &[&str] = &["%I:%M:%S%.f %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M", "%H%M%S"];
/// As seconds this is the year 5138; as milliseconds, 1973.
const FINER_THAN_SECONDS: f64 = 1e11;

/// Reads one file's times. Only a date such as `01/02/2024` depends on what the others show.
pub struct Times {
    order: Option<DateOrder>,
    decimals: Decimals,
    rescaled: bool,
}

impl Times {
    pub fn new(options: &Options) -> Self {
        Self {
            order: options.date_order,
            decimals: Decimals::new(options.decimal),
            rescaled: false,
        }
    }

    pub fn note(&self) -> Option<String> {
        let note = "times too large to be seconds were read as milli-, micro- or nanoseconds";
        self.rescaled.then(|| note.to_owned())
    }

    /// Learns the file's habits from a time that can be read only one way.
    pub fn observe(&mut self, text: &str) {
        let text = text.trim_start_matches('@');
        if is_number(text) {
            self.decimals.observe(text);
        } else if self.order.is_none() {
            self.order = match (instant(text, DAY_FIRST), instant(text, MONTH_FIRST)) {
                (Some(_), None) => Some(DayFirst),
                (None, Some(_)) => Some(MonthFirst),
                _ => None,
            };
        }
    }

    /// A time without a zone is taken as UTC.
    pub fn seconds(&mut self, text: &str) -> Result<f64> {
        let text = text.strip_prefix('@').unwrap_or(text);
        let seconds = self.parse(text)?;
        // Written as a number, such a time would be read back as milliseconds.
        if seconds >= FINER_THAN_SECONDS {
            refuse!("{} is thousands of years ahead; check its year", excerpt(text));
        }
        Ok(seconds)
    }

    fn parse(&mut self, text: &str) -> Result<f64> {
        if let Ok(number) = self.decimals.plain(text)?.parse::<f64>() {
            let in_seconds = [1.0, 1e3, 1e6, 1e9].map(|unit| number / unit);
            if let Some(seconds) = in_seconds.into_iter().find(|s| s.abs() < FINER_THAN_SECONDS) {
                self.rescaled |= seconds != number;
                return Ok(seconds);
            }
        } else if let Some(seconds) = instant(text, DATES) {
            return Ok(seconds);
        }
        self.observe(text);
        match (self.order, instant(text, DAY_FIRST), instant(text, MONTH_FIRST)) {
            (Some(DayFirst), Some(seconds), _) | (Some(MonthFirst), _, Some(seconds)) => {
                Ok(seconds)
            }
            (_, None, None) => refuse!(
                "{} is not a time; give seconds or a date such as 2024-03-14T10:00:00Z",
                excerpt(text)
            ),
            (None, Some(one), Some(other)) if one == other => Ok(one),
            _ => refuse!(
                "the dates leave it open whether {} starts with the day or the month; pass \
                 --date-order dmy or --date-order mdy",
                excerpt(text)
            ),
        }
    }
}

/// Whether the text is a date, with or without a time of day.
pub fn is_date(text: &str) -> bool {
    !is_number(text) && [DATES, DAY_FIRST, MONTH_FIRST].iter().any(|d| instant(text, d).is_some())
}

/// Whether the text is a number that, as a time, falls after 1973. Few lengths are so large.
pub fn is_unix_time(text: &str) -> bool {
    text.replacen(',', ".", 1)
        .parse::<f64>()
        .is_ok_and(|number| number.is_finite() && number >= 1e8)
}

fn instant(text: &str, dates: &[&str]) -> Option<f64> {
    let (day, rest) = dates.iter().find_map(|format| {
        let (parts, rest) = prefix(format, text)?;
        // `%Y` also takes the two digits that `%y` is there for.
        Some((parts.to_date().ok().filter(|day: &Date| day.year() >= 1000)?, rest))
    })?;
    let rest = rest.trim_start_matches(['T', 't', ',', ':', ' ']).replacen(',', ".", 1);
    let (time, zone) = match rest.as_str() {
        "" => (Time::midnight(), ""),
        rest => CLOCKS.iter().find_map(|format| {
            let (parts, zone) = prefix(format, rest)?;
            Some((parts.to_time().ok()?, zone))
        })?,
    };
    let since_1970 = day.to_datetime(time).duration_since(date(1970, 1, 1).at(0, 0, 0, 0));
    Some(since_1970.as_secs_f64() - f64::from(offset(zone)?))
}

fn prefix<'a>(format: &str, text: &'a str) -> Option<(BrokenDownTime, &'a str)> {
    let (parts, used) = BrokenDownTime::parse_prefix(format, text).ok()?;
    Some((parts, text.get(used..)?))
}

/// The seconds east of Greenwich in `Z`, `UTC`, `+01`, `+0100` or `+01:00[Europe/Paris]`.
fn offset(zone: &str) -> Option<i32> {
    let (zone, region) = zone.split_once('[').unwrap_or((zone, ""));
    let zone = zone.trim().trim_start_matches("UTC").trim_start_matches("GMT");
    let zone = zone.trim_end_matches(" UTC");
    if zone.eq_ignore_ascii_case("z") || zone.is_empty() && region.is_empty() {
        return Some(0);
    }
    let parts = ["%:z", "%z", "%:::z"].iter().find_map(|f| BrokenDownTime::parse(f, zone).ok())?;
    Some(parts.offset()?.seconds())
}
