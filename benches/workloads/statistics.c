/* The twin of statistics.st. */
#include "twin.h"

enum { PACKS = 200, BINS = 32, NOMINAL = 5000, TOLERANCE = 900 };

static int16_t raw[PACKS], weight[PACKS];

static void init(void) {}

__attribute__((noinline)) void scan(void) {
    memmove(raw + 1, raw, (PACKS - 1) * sizeof *raw);
    uint32_t r = next_random();
    raw[0] = 3000 + (r & 0x3FF) + (r >> 22);

    int tare = 100 + (r >> 10 & 0xF), span = 1300 + (r >> 14 & 0x7);
    for (int i = 0; i < PACKS; i++) {
        int scaled = (raw[i] - tare) * span / 1024;
        weight[i] = scaled < 0 ? 0 : scaled > 8191 ? 8191 : scaled;
    }

    int sum = 0, rejects = 0;
    int16_t lightest = INT16_MAX, heaviest = 0;
    for (int i = 0; i < PACKS; i++) {
        sum += weight[i];
        if (weight[i] < lightest) lightest = weight[i];
        if (weight[i] > heaviest) heaviest = weight[i];
        rejects += abs(weight[i] - NOMINAL) > TOLERANCE;
    }
    int mean = sum / PACKS, squares = 0;
    for (int i = 0; i < PACKS; i++) squares += (weight[i] - mean) * (weight[i] - mean) / 16;

    int16_t histogram[BINS] = {0};
    for (int i = 0; i < PACKS; i++) histogram[weight[i] / 256]++;
    int commonest = 0;
    for (int i = 1; i < BINS; i++)
        if (histogram[i] > histogram[commonest]) commonest = i;

    fold(mean + squares / PACKS + lightest + 2 * heaviest + 3 * rejects + 5 * commonest);
}
