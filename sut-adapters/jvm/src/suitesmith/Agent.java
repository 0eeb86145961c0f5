package suitesmith;

import java.io.FileDescriptor;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Field;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;

/** Hands the virtual machine the instrumented form of each chosen class as it is loaded. */
public final class Agent implements ClassFileTransformer {
  private static Instrumentation instrumentation;

  private final Map<String, byte[]> plain;
  private final Map<String, byte[]> instrumented;

  private Agent(Map<String, byte[]> plain, Map<String, byte[]> instrumented) {
    this.plain = plain;
    this.instrumented = instrumented;
  }

  /** Called by the virtual machine before {@link Main}. */
  public static void premain(String options, Instrumentation given) {
    instrumentation = given;
  }

  /** Both maps go by internal name. */
  static void install(Map<String, byte[]> plain, Map<String, byte[]> instrumented) {
    instrumentation.addTransformer(new Agent(plain, instrumented));
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    // The subject may generate, or load from elsewhere, another class of the same name.
    return Arrays.equals(plain.get(name), bytes) ? instrumented.get(name) : null;
  }

  /** An inherited descriptor. Java has no public way to name one above 2. */
  static FileDescriptor descriptor(int number) throws ReflectiveOperationException {
    // Opened to the agent alone: the subject is in another module.
    Map<String, Set<Module>> opens = Map.of("java.io", Set.of(Agent.class.getModule()));
    Module base = FileDescriptor.class.getModule();
    instrumentation.redefineModule(base, Set.of(), Map.of(), opens, Set.of(), Map.of());
    FileDescriptor descriptor = new FileDescriptor();
    Field field = FileDescriptor.class.getDeclaredField("fd");
    field.setAccessible(true);
    field.setInt(descriptor, number);
    return descriptor;
  }
}
