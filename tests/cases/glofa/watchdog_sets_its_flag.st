// dialect: glofa
// watchdog: 20ms
// fault: watchdog
// expect: _WD_ER = true
PROGRAM Main
    WHILE _ON DO END_WHILE;
END_PROGRAM
