/* Compiles LLVM's text form to an object file: `compile IN.ll OUT.o`.
 *
 * rustc can write that form but not read it, so this is linked with rustc's own copy of LLVM. That comes
 * without headers, hence the declarations. TARGET is LLVM's name of the processor. */
#include <stdio.h>

#define JOIN(a, b, c) a##b##c
#define INITIALISER(target, part) JOIN(LLVMInitialize, target, part)

void INITIALISER(TARGET, TargetInfo)(void);
void INITIALISER(TARGET, Target)(void);
void INITIALISER(TARGET, TargetMC)(void);
void INITIALISER(TARGET, AsmPrinter)(void);
void INITIALISER(TARGET, AsmParser)(void);
void *LLVMContextCreate(void);
int LLVMCreateMemoryBufferWithContentsOfFile(const char *path, void **buffer, char **message);
/* The second takes the place of the first, from LLVM 22. */
int LLVMParseIRInContext(void *context, void *buffer, void **module, char **message) __attribute__((weak));
int LLVMParseIRInContext2(void *context, void *buffer, void **module, char **message) __attribute__((weak));
const char *LLVMGetTarget(void *module);
int LLVMGetTargetFromTriple(const char *triple, void **target, char **message);
void *LLVMCreateTargetMachine(void *target, const char *triple, const char *processor, const char *features,
                              int level, int relocation, int code_model);
void *LLVMCreatePassBuilderOptions(void);
void *LLVMRunPasses(void *module, const char *passes, void *machine, void *options);
char *LLVMGetErrorMessage(void *error);
int LLVMTargetMachineEmitToFile(void *machine, void *module, const char *path, int kind, char **message);

enum { LEVEL_LESS = 1, POSITION_INDEPENDENT = 2, DEFAULT_CODE_MODEL = 0, OBJECT_FILE = 1 };

static const char PASSES[] = "default<O1>";

static int fail(const char *message) {
  (void)fprintf(stderr, "%s\n", message);
  return 1;
}

int main(int argc, char **argv) {
  if (argc != 3) {
    return fail("usage: compile IN.ll OUT.o");
  }
  INITIALISER(TARGET, TargetInfo)();
  INITIALISER(TARGET, Target)();
  INITIALISER(TARGET, TargetMC)();
  INITIALISER(TARGET, AsmPrinter)();
  INITIALISER(TARGET, AsmParser)();
  void *buffer;
  void *module;
  void *target;
  char *message;
  __typeof__(&LLVMParseIRInContext) parse =
      LLVMParseIRInContext2 ? LLVMParseIRInContext2 : LLVMParseIRInContext;
  if (LLVMCreateMemoryBufferWithContentsOfFile(argv[1], &buffer, &message) ||
      parse(LLVMContextCreate(), buffer, &module, &message) ||
      LLVMGetTargetFromTriple(LLVMGetTarget(module), &target, &message)) {
    return fail(message);
  }
  void *machine = LLVMCreateTargetMachine(target, LLVMGetTarget(module), "", "", LEVEL_LESS,
                                          POSITION_INDEPENDENT, DEFAULT_CODE_MODEL);
  void *error = LLVMRunPasses(module, PASSES, machine, LLVMCreatePassBuilderOptions());
  if (error) {
    return fail(LLVMGetErrorMessage(error));
  }
  return LLVMTargetMachineEmitToFile(machine, module, argv[2], OBJECT_FILE, &message) ? fail(message) : 0;
}
