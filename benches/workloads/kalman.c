/* The twin of kalman.st. */
#include "twin.h"

enum { STATES = 8, SENSORS = 4 };

typedef double Vector[STATES];
typedef double Matrix[STATES][STATES];

static Matrix model, transposed, covariance;
static Vector sensor[SENSORS], actual, estimate, drive, feedback;
static double command;

static void init(void) {
    for (int i = 0; i < STATES; i++) {
        for (int j = 0; j < STATES; j++)
            transposed[j][i] = model[i][j] = i == j ? 0.9 : ((3 * (i + 1) + 5 * (j + 1)) % 7 - 3) * 0.004;
        drive[i] = (i + 1) * 0.01;
        feedback[i] = (STATES - i) * 0.05;
        for (int m = 0; m < SENSORS; m++) sensor[m][i] = ((i + 1) * (m + 1) % 5 - 1) * 0.5;
    }
}

static inline double dot(const Vector a, const Vector b) {
    double sum = 0;
    for (int i = 0; i < STATES; i++) sum += a[i] * b[i];
    return sum;
}

static inline void apply(double *restrict out, Matrix m, const Vector v) {
    for (int i = 0; i < STATES; i++) out[i] = dot(m[i], v);
}

static inline void multiply(double (*restrict out)[STATES], Matrix a, Matrix b) {
    for (int i = 0; i < STATES; i++) {
        for (int j = 0; j < STATES; j++) {
            double sum = 0;
            for (int k = 0; k < STATES; k++) sum += a[i][k] * b[k][j];
            out[i][j] = sum;
        }
    }
}

static inline int noise(void) { return (int)(next_random() & 0xFF) - 128; }

__attribute__((noinline)) void scan(void) {
    Vector moved, predicted, spread;
    Matrix partial;
    int wind = noise();
    apply(moved, model, actual);
    apply(predicted, model, estimate);
    multiply(partial, model, covariance);
    multiply(covariance, partial, transposed);
    for (int i = 0; i < STATES; i++) {
        actual[i] = moved[i] + drive[i] * (command + wind);
        estimate[i] = predicted[i] + drive[i] * command;
        covariance[i][i] += 0.01;
    }

    for (int m = 0; m < SENSORS; m++) {
        double reading = dot(sensor[m], actual) + noise() * 0.005;
        double surprise = reading - dot(sensor[m], estimate);
        apply(spread, covariance, sensor[m]);
        double weight = 1 / (dot(sensor[m], spread) + 0.25);
        for (int i = 0; i < STATES; i++) {
            double gain = spread[i] * weight;
            estimate[i] += gain * surprise;
            for (int j = 0; j < STATES; j++) covariance[i][j] -= gain * spread[j];
        }
    }

    command = limit(-50, -dot(feedback, estimate), 50);
    fold((int32_t)(fabs(command) * 1000));
}
