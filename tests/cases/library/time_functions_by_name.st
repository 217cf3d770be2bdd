// set: Main.stamp=DT#1969-12-31-23:30:15.250
// set: Main.t=T#1500us
// expect: Main.day = "D#1969-12-31"
// expect: Main.wrapped = true
// expect: Main.back = true
// expect: Main.scaled = true
// expect: Main.fraction = 1.5
// expect: Main.from_real = true
// expect: Main.parts = 1969123123301525
// expect: Main.weekday = 3
// expect: Main.seconds = -1785
PROGRAM Main
VAR
    stamp : DT;
    t : TIME;
    day : DATE;
    wrapped, back, scaled, from_real : BOOL;
    fraction : REAL;
    y, ms : UINT;
    mo, d, h, mi, s, weekday : USINT;
    parts, seconds : LINT;
END_VAR
    day := DT_TO_DATE(stamp);
    wrapped := ADD_TOD_TIME(DT_TO_TOD(stamp), T#1h) = TOD#00:30:15.25;
    back := SUB_TOD_TIME(TOD#00:00:01, t * 1000) = TOD#23:59:59.5;
    scaled := MULTIME(t, 2) = DIV_TIME(T#1500us, 0.5) AND 2 * t = T#3ms;
    fraction := TIME_TO_REAL(t);
    from_real := REAL_TO_TIME(fraction) = t;
    SPLIT_DT(stamp, y, mo, d, h, mi, s, ms);
    parts := (((((TO_LINT(y) * 100 + mo) * 100 + d) * 100 + h) * 100 + mi) * 100 + s) * 100 + ms / 10;
    weekday := DAY_OF_WEEK(day);
    seconds := DT_TO_LINT(stamp);
END_PROGRAM
