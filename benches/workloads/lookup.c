/* The twin of lookup.st. */
#include "twin.h"

enum { STATIONS = 16, POINTS = 129, SPEEDS = 16, LOADS = 12, TURN = 36000, SEGMENT = 500 };

typedef struct { float c0, c1, c2, c3; } CamSegment;
typedef struct { float speeds[SPEEDS], loads[LOADS], values[SPEEDS][LOADS]; } Map;

static float counts[POINTS], degrees[POINTS];
static Map glue;
static CamSegment cam[TURN / SEGMENT];
static int raw[STATIONS], master;

static void init(void) {
    for (int i = 0; i < POINTS; i++) {
        counts[i] = i * (i + 128) * 0.125f;
        degrees[i] = i * (400 - i) * 0.0078125f;
    }
    for (int i = 0; i < STATIONS; i++) raw[i] = 250 * i;
    for (int j = 0; j < LOADS; j++) glue.loads[j] = j * (j + 19);
    for (int i = 0; i < SPEEDS; i++) {
        glue.speeds[i] = i * (i + 3);
        for (int j = 0; j < LOADS; j++) glue.values[i][j] = 20 + 3 * i + 2 * j + i * j % 7;
    }
    for (int i = 0; i < TURN / SEGMENT; i++) {
        float rise = (71 - 2 * i) * 0.25f;
        cam[i] = (CamSegment){i * (72 - i) * 0.25f, rise * 0.5f, rise * 1.5f, -rise};
    }
}

static inline int locate(float x, const float *points, int count) {
    int low = 0, high = count - 1;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        if (points[middle] <= x) low = middle;
        else high = middle;
    }
    return low;
}

static inline float share(float x, const float *point) { return (x - point[0]) / (point[1] - point[0]); }

static inline float blend(float a, float b, float share) { return a + (b - a) * share; }

static inline float saturate(float x) {
    x = x > 0 ? x : 0;
    return x < 1 ? x : 1;
}

static inline float curve(float x, const float *xs, const float *ys, int count) {
    int i = locate(x, xs, count);
    return blend(ys[i], ys[i + 1], share(x, &xs[i]));
}

static inline float surface(float speed, float load, const Map *map) {
    int i = locate(speed, map->speeds, SPEEDS), j = locate(load, map->loads, LOADS);
    float u = saturate(share(speed, &map->speeds[i])), v = saturate(share(load, &map->loads[j]));
    const float *below = &map->values[i][j], *above = &map->values[i + 1][j];
    return blend(blend(below[0], below[1], v), blend(above[0], above[1], v), u);
}

__attribute__((noinline)) void scan(void) {
    master = (master + 37) % TURN;
    int total = 0;
    for (int i = 0; i < STATIONS; i++) {
        uint32_t r = next_random();
        int moved = raw[i] + (int)(r & 0x7F) - (int)(r >> 25);
        raw[i] = moved < 0 ? 0 : moved > 4095 ? 4095 : moved;
        float temperature = curve(raw[i], counts, degrees, POINTS);

        int angle = (master + i * 2250) % TURN;
        const CamSegment *s = &cam[angle / SEGMENT];
        float t = angle % SEGMENT * 0.002f;
        float lift = ((s->c3 * t + s->c2) * t + s->c1) * t + s->c0;

        total += (int)(surface(temperature, lift, &glue) * 100);
    }
    fold(total);
}
