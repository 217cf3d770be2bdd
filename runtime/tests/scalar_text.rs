//! Values as text: the spellings that are written, those that are read, and that one undoes the other.

use plcjit_runtime::calendar::NANOS_PER_DAY;
use plcjit_runtime::scalar::{IntType, Scalar, TimeKind, TimeType};
use plcjit_runtime::scalar_text::{format, parse};

const INT: Scalar = Scalar::Int(IntType::I16);
const LINT: Scalar = Scalar::Int(IntType::I64);
const LWORD: Scalar = Scalar::Bits(IntType::U64);
const TIME: Scalar = time(TimeKind::Duration, false);
const DATE: Scalar = time(TimeKind::Date, false);
const TOD: Scalar = time(TimeKind::TimeOfDay, false);
const DT: Scalar = time(TimeKind::DateAndTime, false);
const TIME_IN_MS: Scalar = Scalar::Time(TimeType {
    kind: TimeKind::Duration,
    long: false,
    storage: IntType::U32,
    tick_ns: 1_000_000,
    epoch_day: 0,
    last_year: None,
});
const DATE_FROM_1990: Scalar = Scalar::Time(TimeType {
    kind: TimeKind::Date,
    long: false,
    storage: IntType::U16,
    tick_ns: NANOS_PER_DAY,
    epoch_day: 7305,
    last_year: None,
});

const fn time(kind: TimeKind, long: bool) -> Scalar {
    Scalar::Time(TimeType { kind, long, storage: IntType::I64, tick_ns: 1, epoch_day: 0, last_year: None })
}

fn text(scalar: Scalar, bits: u64) -> String {
    let mut text = String::new();
    format(scalar, bits, &mut text).unwrap();
    text
}

#[test]
fn values_have_one_spelling() {
    let cases = [
        (Scalar::Bool, 1, "TRUE"),
        (INT, -12_i64 as u64, "-12"),
        (LINT, 1 << 63, "-9223372036854775808"),
        (LWORD, u64::MAX, "18446744073709551615"),
        (Scalar::Real, 0.1_f32.to_bits().into(), "0.1"),
        (Scalar::Real, f32::NAN.to_bits().into(), "NaN"),
        (Scalar::Lreal, 1.0_f64.to_bits(), "1.0"),
        (Scalar::Lreal, (-0.0_f64).to_bits(), "-0.0"),
        (Scalar::Lreal, 1.5e300_f64.to_bits(), "1.5E300"),
        (Scalar::Lreal, 1e-7_f64.to_bits(), "1.0E-7"),
        (Scalar::Lreal, f64::NEG_INFINITY.to_bits(), "-Inf"),
        (TIME, 0, "T#0s"),
        (TIME, 1_500_000_000, "T#1s500ms"),
        (TIME, 1 << 63, "T#-106751d23h47m16s854ms775us808ns"),
        (time(TimeKind::Duration, true), 1001, "LT#1us1ns"),
        (TIME_IN_MS, u32::MAX.into(), "T#49d17h2m47s295ms"),
        (DATE, -NANOS_PER_DAY as u64, "D#1969-12-31"),
        (DATE_FROM_1990, 31, "D#1990-02-01"),
        (TOD, 43_200_050_000_000, "TOD#12:00:00.05"),
        (DT, -1_i64 as u64, "DT#1969-12-31-23:59:59.999999999"),
    ];
    for (scalar, bits, spelling) in cases {
        assert_eq!(text(scalar, bits), spelling);
        assert_eq!(parse(scalar, spelling.as_bytes()), Some(bits), "{spelling}");
    }
}

#[test]
fn other_spellings_are_read() {
    let cases = [
        (Scalar::Bool, "bool#1", "TRUE"),
        (INT, " +1_000\t", "1000"),
        (INT, "WORD#16#7f_ff", "32767"),
        (INT, "-2#101", "-5"),
        (Scalar::Real, "12", "12.0"),
        (Scalar::Real, "16#FF", "255.0"),
        (Scalar::Real, "REAL#1_0.2_5e+1", "102.5"),
        // Rounding to 64 bits first would make this a tie, and give 1.0.
        (Scalar::Real, "1.000000059604644775390626", "1.0000001"),
        (TIME, "250us", "T#250us"),
        (TIME, "time#30H_5m", "T#1d6h5m"),
        (TIME, "LT#-1.5d", "T#-1d12h"),
        (TIME, "T#0.0000000015000000000000000000000000000000000000000001s", "T#2ns"),
        (TIME_IN_MS, "T#2.5ms", "T#3ms"),
        (TOD, "7:5", "TOD#07:05:00"),
        (DT, "DATE_AND_TIME#2024-2-29-1:2:3.40", "DT#2024-02-29-01:02:03.4"),
    ];
    for (scalar, written, spelling) in cases {
        assert_eq!(parse(scalar, written.as_bytes()).map(|bits| text(scalar, bits)).as_deref(), Some(spelling));
    }
}

#[test]
fn bad_text_is_refused() {
    let cases: [(Scalar, &[&str]); 9] = [
        (Scalar::Bool, &["2", "yes", ""]),
        (
            INT,
            &["", "-", "#", "32768", "1.5", "12a", "1__0", "_1", "1_", "1 2", "3#1", "2#2", "SINT#200", "T#1", "--1"],
        ),
        (LWORD, &["-1", "18446744073709551616", "999999999999999999999999999999999999999999999"]),
        (Scalar::Real, &["1E39", "1E", ".", "1._5", "1,5", "e5"]),
        (TIME, &["5", "T#", "T#s", "1s1m", "1m60s", "1.5m3s", "1.s", "1s_", "106752d", "D#1s", "1sec"]),
        (TIME_IN_MS, &["T#1500us", "T#-1ms", "T#49d17h2m47s296ms"]),
        (DATE, &["2023-02-29", "2024-13-01", "2024-01", "2263-01-01", "18446744073709551615-01-01"]),
        (DATE_FROM_1990, &["1989-12-31"]),
        (TOD, &["24:00:00", "12:60", "12:00:60", "12", "1:2:3:4", "23:59:59.9999999999"]),
    ];
    for (scalar, texts) in cases {
        for text in texts {
            assert_eq!(parse(scalar, text.as_bytes()), None, "{text}");
        }
    }
}

#[test]
fn any_value_reads_back_the_same() {
    let mut state = 1_u64;
    for _ in 0..5000 {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let small = (state as i64 >> (state >> 20 & 63)) as u64;
        let cases = [
            (LINT, small),
            (LWORD, small),
            (Scalar::Real, state >> 32),
            (Scalar::Lreal, state),
            (TIME, small),
            (TIME_IN_MS, state >> 32),
            (DATE_FROM_1990, state >> 48),
            (TOD, state % NANOS_PER_DAY as u64),
            (DT, state),
        ];
        for (scalar, bits) in cases {
            let text = text(scalar, bits);
            assert!(text.len() <= 64, "{text}");
            assert!(text == "NaN" || parse(scalar, text.as_bytes()) == Some(bits), "{text}");
        }
    }
}
