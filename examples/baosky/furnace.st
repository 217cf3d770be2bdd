(* A furnace that holds each of three temperatures for a second, and then cools down.

   plcjit sim examples/baosky --dialect baosky --scans 1000 --print 阶段 --print 完成 *)

GLOBAL CONSTANT
    阶段数 : INT := 3;
END_VAR

GLOBAL VARIABLE
    炉温 : INT := 20;   // temperature
    阶段 : INT := 1;    // stage
    完成 : BOOL;        // done
END_VAR

(* Heats below the band round its target, and stops above it. *)
FUNCTION_BLOCK 温控
INPUT
    目标, 实测 : INT;
END_VAR
OUTPUT
    加热, 到温 : BOOL;
END_VAR
LOCAL CONSTANT
    回差 : INT := 5;
END_VAR
VAR
    锁存 : SYS.SR;
END_VAR
    锁存(S1 := 实测 < 目标 - 回差, R := 实测 > 目标 + 回差);
    加热 := 锁存.Q1;
    到温 := SYS.ABS(实测 - 目标) <= 2 * 回差;
END_FUNCTION_BLOCK

PROGRAM Main
VAR
    曲线 : ARRAY[1..阶段数] OF INT := 200, 2(450);
    控制 : 温控;
    保温 : SYS.TON;
END_VAR
    IF 完成 THEN
        GOTO 冷却;
    END_IF;
    控制(目标 := 曲线[阶段], 实测 := 炉温);
    保温(IN := 控制.到温 AND NOT 保温.Q, PT := T#1s);
    IF 保温.Q THEN
        完成 := 阶段 = 阶段数;
        阶段 := MIN(阶段 + 1, 阶段数);
    END_IF;

    // The furnace itself: it gains 3 degrees a scan while it is heated, and always loses one.
    IF 控制.加热 THEN
        炉温 := 炉温 + 3;
    END_IF;
冷却:
    炉温 := MAX(炉温 - 1, 20);
END_PROGRAM
