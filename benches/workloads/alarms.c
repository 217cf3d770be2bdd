/* The twin of alarms.st. */
#include "twin.h"

enum { GROUPS = 8, PER_GROUP = 16, ALARMS = GROUPS * PER_GROUP, LOG_SIZE = 100, DEADBAND = 20 };

typedef enum { NORMAL, UNACKNOWLEDGED, ACKNOWLEDGED, RETURNED } State;
typedef struct { int32_t stamp; int16_t source, value; State state; } LogEntry;
typedef struct {
    int16_t low, high;
    uint32_t delay_ms;
    Timer filter;
    State state;
    bool outside;
} Alarm;

static Alarm alarms[ALARMS];
static int16_t reading[ALARMS];
static uint16_t active_bits[GROUPS], unseen_bits[GROUPS];
static int first_out[GROUPS], head, ticks;
static LogEntry events[LOG_SIZE];

static void init(void) {
    for (int n = 0; n < ALARMS; n++) {
        alarms[n] = (Alarm){.low = 40 + n % 30, .high = 980 - n % 50, .delay_ms = 5 + n % 40};
        reading[n] = 500;
    }
}

static inline State next_state(Alarm *a, int value, bool ack) {
    if (value > a->high || value < a->low) a->outside = true;
    else if (value < a->high - DEADBAND && value > a->low + DEADBAND) a->outside = false;
    bool on = on_delay(&a->filter, a->outside, a->delay_ms);
    switch (a->state) {
    case NORMAL: return on ? UNACKNOWLEDGED : NORMAL;
    case UNACKNOWLEDGED: return ack ? ACKNOWLEDGED : on ? UNACKNOWLEDGED : RETURNED;
    case ACKNOWLEDGED: return on ? ACKNOWLEDGED : NORMAL;
    default: return on ? UNACKNOWLEDGED : ack ? NORMAL : RETURNED;
    }
}

__attribute__((noinline)) void scan(void) {
    ticks = (ticks + 1) % 1000000;
    for (int k = 0; k < 2; k++) {
        uint32_t r = next_random();
        reading[r & 0x7F] = r >> 22;
    }
    int pressed = seed >> 8 & 0xFF;

    for (int g = 0; g < GROUPS; g++) {
        bool ack = pressed == g;
        if (ack) first_out[g] = 0;
        unsigned active = 0, unseen = 0;
        for (int k = 0; k < PER_GROUP; k++) {
            int n = g * PER_GROUP + k;
            State state = next_state(&alarms[n], reading[n], ack);
            active |= (state == UNACKNOWLEDGED || state == ACKNOWLEDGED) << k;
            unseen |= (state == UNACKNOWLEDGED || state == RETURNED) << k;
            if (state != alarms[n].state) {
                alarms[n].state = state;
                if (state == UNACKNOWLEDGED && !first_out[g]) first_out[g] = n + 1;
                events[head] = (LogEntry){ticks, n, reading[n], state};
                head = (head + 1) % LOG_SIZE;
            }
        }
        active_bits[g] = active;
        unseen_bits[g] = unseen;
    }

    int total = 0;
    for (int g = 0; g < GROUPS; g++) total += active_bits[g] + 3 * unseen_bits[g] + first_out[g];
    const LogEntry *line = &events[ticks % LOG_SIZE];
    fold(total + line->stamp + line->source + line->value + line->state);
}
