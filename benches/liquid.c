/* Times liquid-dsp's LMS equaliser on PAM-4: liquid TAPS TRAINING RUNS SENT RECEIVED.
 * It prints the seconds of the fastest run, and the wrong decisions in the last half of a run. */
#include <liquid/liquid.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_SYMBOLS = 1 << 20, MOST_TAPS = 256 };

static float sent[MOST_SYMBOLS], received[MOST_SYMBOLS], decided[MOST_SYMBOLS];

static size_t load(const char *path, float *values) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(2);
    }
    size_t count = fread(values, sizeof *values, MOST_SYMBOLS, file);
    fclose(file);
    return count;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Without a branch, which random data would mispredict. */
static float decide(float estimate) {
    static const float levels[] = {-1.0f, -1.0f / 3, 1.0f / 3, 1.0f};
    return levels[(estimate > -2.0f / 3) + (estimate > 0.0f) + (estimate > 2.0f / 3)];
}

static void equalize(unsigned taps, size_t lead, size_t training, size_t count) {
    float start[MOST_TAPS] = {0};
    start[lead] = 1.0f;
    eqlms_rrrf equalizer = eqlms_rrrf_create(start, taps);
    eqlms_rrrf_set_bw(equalizer, 0.02f);
    for (size_t at = 0; at < count; at++) {
        eqlms_rrrf_push(equalizer, received[at]);
        if (at < lead) continue;
        float estimate;
        eqlms_rrrf_execute(equalizer, &estimate);
        decided[at - lead] = decide(estimate);
        eqlms_rrrf_step(equalizer, (at < training ? sent : decided)[at - lead], estimate);
    }
    eqlms_rrrf_destroy(equalizer);
}

int main(int argc, char **argv) {
    int taps = argc == 6 ? atoi(argv[1]) : 0;
    if (taps < 1 || taps > MOST_TAPS) {
        fputs("usage: liquid TAPS TRAINING RUNS SENT RECEIVED\n", stderr);
        return 2;
    }
    size_t lead = (taps - 1) / 2, count = load(argv[4], sent), wrong = 0;
    load(argv[5], received);

    double fastest = INFINITY;
    for (int run = atoi(argv[3]); run > 0; run--) {
        double began = seconds();
        equalize(taps, lead, atoi(argv[2]), count);
        fastest = fmin(fastest, seconds() - began);
    }
    for (size_t at = count / 2; at + lead < count; at++) wrong += fabsf(decided[at] - sent[at]) > 0.1f;
    printf("%.9f %zu\n", fastest, wrong);
    return 0;
}
