/* The twin of spectrum.st. */
#include "twin.h"

enum { BANDS = 64, HOLD_SCANS = 50 };

typedef struct { float b0, b1, b2, a1, a2, z1, z2; } Biquad;
typedef struct { float mean_square, rms, peak; int held; } Meter;

static Biquad bands[BANDS];
static Meter meters[BANDS];
static int shaft;

static void init(void) {
    const float damping = 0.125f;
    for (int i = 0; i < BANDS; i++) {
        float k = (i + 2) * 0.015625f;
        float norm = 1 / (1 + k * damping + k * k);
        float gain = k * damping * norm;
        bands[i] = (Biquad){
            .b0 = gain, .b2 = -gain, .a1 = 2 * (k * k - 1) * norm, .a2 = (1 - k * damping + k * k) * norm};
    }
}

static inline float run_biquad(Biquad *f, float x) {
    float y = f->b0 * x + f->z1;
    f->z1 = f->b1 * x - f->a1 * y + f->z2;
    f->z2 = f->b2 * x - f->a2 * y;
    return y;
}

static inline void run_meter(Meter *m, float x) {
    m->mean_square += (x * x - m->mean_square) * 0.015625f;
    m->rms = sqrtf(m->mean_square);
    if (fabsf(x) >= m->peak) {
        m->peak = fabsf(x);
        m->held = HOLD_SCANS;
    } else if (m->held > 0) {
        m->held--;
    } else {
        m->peak *= 0.96875f;
    }
}

__attribute__((noinline)) void scan(void) {
    shaft = (shaft + 41) % 1000;
    float sample = ((int)(next_random() & 0xFFF) + shaft - 2548) * 0.0078125f;
    for (int i = 0; i < BANDS; i++) run_meter(&meters[i], run_biquad(&bands[i], sample));

    float overall = 0;
    int spiky = 0;
    for (int i = 0; i < BANDS; i++) {
        overall += meters[i].rms;
        spiky += meters[i].peak > 2.5f * meters[i].rms;
    }
    fold((int)(overall * 100) + spiky);
}
