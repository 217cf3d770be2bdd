// The last scan is at 1.5 s.
// dialect: glofa
// interval: 500ms
// scans: 4
// set: _C3VERNO=7
// expect: _ON = true
// expect: _1ON = false
// expect: _1OFF = true
// expect: _STOG = false
// expect: _T1S = true
// expect: _T10S = false
// expect: _RTC_DATE = "D#2000-01-03"
// expect: _RTC_TOD = "TOD#00:00:01.5"
// expect: _RTC_TIME = [0, 1, 3, 0, 0, 1, 0, 32]
// expect: _RTC_TIME[7] = 32
// expect: _INIT_RUN = false
// expect: _SYS_STATE = 4
// expect: _C3VERNO = 7
PROGRAM Main
END_PROGRAM
