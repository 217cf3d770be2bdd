//! Days since 1970-01-01 to dates of the Gregorian calendar, and back.
//!
//! Years are counted from March, which puts the leap day last, and in eras of 400 years, which all have the same
//! length. Both directions take any input, since a program can put any number in a date.

pub const NANOS_PER_SECOND: i64 = 1_000_000_000;
pub const SECONDS_PER_DAY: i64 = 86_400;
pub const NANOS_PER_DAY: i64 = SECONDS_PER_DAY * NANOS_PER_SECOND;

const DAYS_PER_ERA: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01.
const DAYS_TO_1970: i64 = 719_468;

/// `None` if there is no such day, or its number does not fit.
pub fn days_from_civil(year: i64, month: i64, day: i64) -> Option<i64> {
    if !(1..=12).contains(&month) || !(1..=days_in_month(year, month)).contains(&day) {
        return None;
    }
    let year = year.checked_sub(i64::from(month <= 2))?;
    let (era, year_of_era) = (year.div_euclid(400), year.rem_euclid(400));
    let day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    let day_of_era = 365 * year_of_era + year_of_era / 4 - year_of_era / 100 + day_of_year;
    i64::try_from(i128::from(era) * i128::from(DAYS_PER_ERA) + i128::from(day_of_era - DAYS_TO_1970)).ok()
}

/// The year, month and day.
pub fn civil_from_days(days: i64) -> (i64, u8, u8) {
    // Whole eras are taken out first, so that moving the origin cannot overflow.
    let rest = days.rem_euclid(DAYS_PER_ERA) + DAYS_TO_1970;
    let (era, day_of_era) = (days.div_euclid(DAYS_PER_ERA) + rest / DAYS_PER_ERA, rest % DAYS_PER_ERA);
    let year_of_era = (day_of_era - day_of_era / 1460 + day_of_era / 36_524 - day_of_era / 146_096) / 365;
    let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    let months_since_march = (5 * day_of_year + 2) / 153;
    let day = day_of_year - (153 * months_since_march + 2) / 5 + 1;
    let month = (months_since_march + 2) % 12 + 1;
    (400 * era + year_of_era + i64::from(month <= 2), month as u8, day as u8)
}

fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_numbered_in_order() {
        let mut next = -135_140;
        for year in 1600..=2400 {
            for (month, day) in (1..=12).flat_map(|month| (1..=31).map(move |day| (month, day))) {
                if let Some(days) = days_from_civil(year, month, day) {
                    assert_eq!((days, civil_from_days(days)), (next, (year, month as u8, day as u8)));
                    next += 1;
                }
            }
        }
        assert_eq!(days_from_civil(1970, 1, 1), Some(0));
        assert_eq!(days_from_civil(2000, 2, 29), Some(11_016));
    }

    #[test]
    fn impossible_days_are_refused() {
        for (year, month, day) in [(2023, 2, 29), (2100, 2, 29), (2024, 4, 31), (2024, 0, 1), (2024, 13, 1), (1, 1, 0)]
        {
            assert_eq!(days_from_civil(year, month, day), None);
        }
    }

    #[test]
    fn extremes_do_not_overflow() {
        for days in [i64::MIN, i64::MAX] {
            let (year, month, day) = civil_from_days(days);
            assert_eq!(days_from_civil(year, month.into(), day.into()), Some(days));
            assert_eq!(days_from_civil(days, 1, 1), None);
        }
    }
}
