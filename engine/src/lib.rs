//! A PLC execution engine: IEC 61131-3 programs as checked native code.
