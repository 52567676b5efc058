/* JUnit XML, as CI servers read it. */
#ifndef AFE_IO_JUNIT_H
#define AFE_IO_JUNIT_H

#include <jansson.h>
#include <stdio.h>

typedef enum { AFE_CASE_PASSED, AFE_CASE_FAILED, AFE_CASE_ERROR, AFE_CASE_SKIPPED } afe_case_outcome;

/* The texts may hold any bytes. A passing case's message becomes its output. */
typedef struct {
    afe_case_outcome outcome;
    const char *group; /* the class name is SUITE.GROUP, or SUITE if this is NULL */
    char name[512], message[2048];
} afe_junit_case;

/* Fills in a case that starts as all zeros. It is asked for each index more than once. */
typedef void afe_junit_case_fn(const void *user, size_t index, afe_junit_case *test);

void afe_junit_write(FILE *to, const char *suite, size_t count, afe_junit_case_fn *describe, const void *user);

#endif
