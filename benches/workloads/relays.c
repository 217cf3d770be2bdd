/* The twin of relays.st. Rungs use & and |, since branches on plant signals would be mispredicted. */
#include "twin.h"

enum { STATIONS = 24, WORDS = STATIONS / 4 };

typedef struct {
    bool forward : 1, back : 1, stop : 1, overload : 1, open : 1, manual : 1, reset : 1, bypass : 1;
} Buttons;
typedef struct { bool part : 1, home : 1, end : 1, clamped : 1, pressure : 1, jam : 1, clear : 1, start : 1; } Sensors;
typedef struct { bool hold : 1, forward : 1, back : 1, motor : 1, extra : 1, pass : 1, ready : 1, alarm : 1; } Coils;
typedef struct { bool fault, automatic, safe, busy, done, jog; } Relays;

/* Not static: an I/O driver would write the first and read the second. */
struct { Buttons buttons[STATIONS]; uint32_t sensors[WORDS]; } inputs;
union { Coils station[STATIONS]; uint32_t words[WORDS]; } outputs;

static union { Sensors station[STATIONS]; uint32_t words[WORDS]; } sensors;
static uint32_t simulated[WORDS];
static Relays relays[STATIONS];

static void init(void) {}

static inline void drill(Coils *q, Relays r, Buttons b, Sensors s) {
    q->hold = r.busy & !(r.done & s.home);
    q->motor = (q->hold & s.clamped) | r.jog;
    q->forward = ((q->motor & r.busy & !r.done) | (r.jog & b.forward)) & !q->back;
    q->back = (r.done | (r.jog & b.back)) & !s.home & !q->forward;
    q->extra = q->motor & s.pressure & !s.home;
}

static inline void lift(Coils *q, Relays r, Buttons b, Sensors s) {
    q->hold = r.busy | !s.home;
    q->forward = ((r.busy & !r.done & s.clear) | (r.jog & b.forward)) & !q->back;
    q->back = ((r.automatic & !r.busy) | (r.jog & b.back)) & !s.home & !q->forward;
    q->motor = r.automatic & ((s.home & !s.part) | (s.end & r.done));
    q->extra = !(q->forward | q->back);
}

static inline void press(Coils *q, Relays r, Buttons b, Sensors s) {
    q->motor = (q->motor | r.automatic | r.jog) & r.safe;
    q->hold = r.busy & q->motor & !r.done;
    q->forward = ((q->hold & (s.clamped | q->forward)) | (r.jog & b.forward)) & s.pressure;
    q->back = q->motor & !q->forward & !s.home & ((!r.jog) | b.back);
    q->extra = r.done & s.home & !s.clamped;
}

__attribute__((always_inline)) static inline void run_station(int n, void tool(Coils *, Relays, Buttons, Sensors)) {
    Buttons b = inputs.buttons[n];
    Sensors s = sensors.station[n];
    Coils q = outputs.station[n];
    Relays r = relays[n];
    bool offered = outputs.station[n ? n - 1 : STATIONS - 1].pass;
    bool wanted = outputs.station[n + 1 < STATIONS ? n + 1 : 0].ready;
    r.fault = b.overload | (s.jam & s.home & s.end & r.busy) | (r.fault & !(b.reset | s.clear));
    r.safe = !r.fault & !b.stop & ((!b.open) | b.bypass);
    r.automatic = (r.automatic | s.start) & r.safe & !b.manual;
    r.jog = b.manual & r.safe & (b.forward ^ b.back);
    r.busy = (r.busy | (s.part & (offered | s.home))) & r.automatic & !q.pass;
    r.done = (r.done | (q.forward & s.end)) & r.busy;
    tool(&q, r, b, s);
    q.pass = r.done & s.clear & (wanted | s.start);
    q.ready = r.automatic & !r.busy;
    q.alarm = r.fault | (b.open & !b.bypass);
    relays[n] = r;
    outputs.station[n] = q;
}

__attribute__((noinline)) void scan(void) {
    for (int i = 0; i < WORDS; i++) {
        uint32_t r = next_random();
        simulated[i] ^= r & 0x01010101u << (r >> 29);
        sensors.words[i] = inputs.sensors[i] ^ simulated[i];
    }
    for (int n = 0; n < STATIONS; n += 3) {
        run_station(n, drill);
        run_station(n + 1, lift);
        run_station(n + 2, press);
    }
    uint32_t coils = 0;
    for (int i = 0; i < WORDS; i++) coils ^= outputs.words[i] << i | outputs.words[i] >> (-i & 31);
    fold(coils % 1000003);
}
