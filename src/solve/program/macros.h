#ifndef NULL
#define NULL ((void *)0)
#endif

/* Inputs lie on the heap, all zero at first, so that the code may free them and a sanitizer can watch their
 * ends. */
#define NEW(type, count) ((__typeof__(type) *)ss_c_calloc(count, sizeof(type)))
#define BUFFER(text, size) ss_copy(NEW(char, size), text, sizeof(text) - 1)
#define TEXT(text) BUFFER(text, sizeof(text))
#define STREAM(text) ss_stream(text, sizeof(text) - 1)
#define INPUT(text) ss_c_dup2(ss_c_fileno(STREAM(text)), 0)
#define FILL(row, from, count) ((row) = (struct ss_fill){from, (count) * sizeof *(from)})

#define CHECK(condition) ss_check_int(__LINE__, #condition, condition, 1)
#define CHECK_INT(actual, expected)                                                                          \
  ss_check_int(__LINE__, #actual, (long long)(actual), (long long)(expected))
#define CHECK_REAL(actual, expected) ss_check_real(__LINE__, #actual, (double)(actual), expected)
#define CHECK_TEXT(actual, expected) ss_check_text(__LINE__, #actual, (const char *)(actual), expected)
#define EXPECT_OUTPUT(text) ss_expect_output(__LINE__, text, sizeof(text) - 1)
#define EXPECT_END(how, detail) ss_expect_end(how, detail)
