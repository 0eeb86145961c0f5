package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Runs a suite on mutants of Rhino's bytecode, each in a class loader of its own, with the
 * adapter's probes. For scripts/measure/observe-mutants.
 */
public final class Mutants implements Opcodes {
  private static final int DRAWN = 3000;
  private static final int HUNG = 3;
  private static final long PATIENCE_NANOSECONDS = 2_000_000_000L;
  private static final BitSet REACHED = new BitSet();

  /** Each pair of opcodes replace one another. */
  private static final int[] PAIRS = {
    IADD, ISUB, IMUL, IDIV, LADD, LSUB, LMUL, LDIV, DADD, DSUB, DMUL, DDIV, IAND, IOR, LAND, LOR,
    ISHL, ISHR, LSHL, LSHR
  };

  private static final class Site {
    final String owner;
    final int method;
    final int index;

    Site(String owner, int method, int index) {
      this.owner = owner;
      this.method = method;
      this.index = index;
    }
  }

  private final Settings settings;
  private final Map<String, byte[]> classes = new HashMap<>();
  private final List<Site> sites = new ArrayList<>();
  private final int probes;
  private volatile long progress;

  private Mutants(Settings settings) throws IOException, StartException {
    this.settings = settings;
    List<String> watched = Files.readAllLines(Path.of(settings.one("watch")));
    probes = watched.size();
    Watcher watcher = new Watcher(watched);
    Classpath.read(settings.all("path"), List.of("org.mozilla.javascript."))
        .forEach(
            (name, plain) -> {
              classes.put(name, watcher.instrument(plain));
              List<MethodNode> methods = read(name).methods;
              for (int at = 0; at < methods.size(); at++) {
                InsnList code = methods.get(at).instructions;
                for (AbstractInsnNode node : code) {
                  if (Watcher.mayWatch(methods.get(at)) && replacement(node) != null) {
                    sites.add(new Site(name, at, code.indexOf(node)));
                  }
                }
              }
            });
    Collections.shuffle(sites, new Random(Long.parseLong(settings.one("seed"))));
    sites.subList(DRAWN, sites.size()).clear();
  }

  /**
   * Runs each `mutant=`. Mutant 0 changes nothing, and lists the mutants that the suite reaches.
   */
  public static void main(String[] arguments) throws Exception {
    Mutants study = new Mutants(new Settings(arguments));
    for (String mutant : study.settings.all("mutant")) {
      study.run(Integer.parseInt(mutant));
    }
    REACHED.stream().forEach(System.out::println);
  }

  public static void reach(int mutant) {
    REACHED.set(mutant);
  }

  /** What takes an instruction's place in its mutant; null where it has none. */
  private static InsnList replacement(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    InsnList code = new InsnList();
    if (opcode >= IFEQ && opcode <= IF_ACMPNE || opcode == IFNULL || opcode == IFNONNULL) {
      int negated = opcode >= IFNULL ? opcode ^ 1 : (opcode + 1 ^ 1) - 1;
      code.add(new JumpInsnNode(negated, ((JumpInsnNode) node).label));
    } else if (opcode == IINC) {
      code.add(new IincInsnNode(((IincInsnNode) node).var, -((IincInsnNode) node).incr));
    } else if (opcode >= ICONST_M1 && opcode <= ICONST_5 || opcode == BIPUSH || opcode == SIPUSH) {
      // 0 and 1 may be booleans.
      code.add(new LdcInsnNode(opcode == ICONST_1 ? 0 : (Integer) Code.constant(node) + 1));
    } else if (opcode == PUTFIELD) {
      code.add(pop(Type.getType(((FieldInsnNode) node).desc)));
      code.add(new InsnNode(POP));
    } else if (node instanceof MethodInsnNode) {
      MethodInsnNode call = (MethodInsnNode) node;
      if (!call.desc.endsWith(")V")
          || call.name.equals("<init>")
          || call.owner.startsWith("suitesmith/")) {
        return null;
      }
      code.add(new InsnNode(opcode == INVOKESTATIC ? NOP : POP));
      for (Type argument : Type.getArgumentTypes(call.desc)) {
        code.insert(pop(argument));
      }
    }
    for (int at = 0; at < PAIRS.length; at++) {
      if (PAIRS[at] == opcode) {
        code.add(new InsnNode(PAIRS[at ^ 1]));
      }
    }
    return code.size() > 0 ? code : null;
  }

  private static InsnNode pop(Type type) {
    return new InsnNode(type.getSize() == 2 ? POP2 : POP);
  }

  private ClassNode read(String name) {
    ClassNode type = new ClassNode();
    new ClassReader(classes.get(name)).accept(type, 0);
    return type;
  }

  private byte[] mutate(String name, int mutant) {
    if (mutant > 0 && !sites.get(mutant - 1).owner.equals(name)) {
      return classes.get(name);
    }
    ClassNode type = read(name);
    List<AbstractInsnNode[]> nodes = new ArrayList<>();
    type.methods.forEach(method -> nodes.add(method.instructions.toArray()));
    for (int number = 1; number <= sites.size(); number++) {
      Site site = sites.get(number - 1);
      if (site.owner.equals(name) && (mutant == 0 || mutant == number)) {
        InsnList code = type.methods.get(site.method).instructions;
        AbstractInsnNode node = nodes.get(site.method)[site.index];
        if (mutant == 0) {
          code.insertBefore(node, new LdcInsnNode(number));
          code.insertBefore(
              node, new MethodInsnNode(INVOKESTATIC, "suitesmith/Mutants", "reach", "(I)V"));
        } else {
          code.insertBefore(node, replacement(node));
          code.remove(node);
        }
      }
    }
    ClassWriter writer = new ClassWriter(0);
    type.accept(writer);
    return writer.toByteArray();
  }

  /** Ends the process when a test hangs, since a thread cannot be ended. */
  private void run(int mutant) throws IOException, InterruptedException {
    Path log = Path.of(settings.one("out"), mutant + ".log");
    try (OutputStream values = new FileOutputStream(log.toFile());
        OutputStream results = new FileOutputStream(log.resolveSibling(mutant + ".out").toFile());
        URLClassLoader loader = loader(mutant)) {
      Watch.open(probes, values);
      progress = 0;
      Thread worker = new Thread(() -> runSuite(loader, results));
      worker.start();
      for (worker.join(100); worker.isAlive(); worker.join(100)) {
        long time = ManagementFactory.getThreadMXBean().getThreadCpuTime(worker.getId());
        if (time - progress > PATIENCE_NANOSECONDS) {
          Runtime.getRuntime().halt(HUNG);
        }
      }
    }
  }

  private URLClassLoader loader(int mutant) throws IOException {
    List<URL> path = new ArrayList<>();
    for (String entry : settings.all("path")) {
      path.add(Path.of(entry).toUri().toURL());
    }
    return new URLClassLoader(path.toArray(new URL[0])) {
      @Override
      protected Class<?> findClass(String name) throws ClassNotFoundException {
        String internal = name.replace('.', '/');
        if (!classes.containsKey(internal)) {
          return super.findClass(name);
        }
        byte[] bytes = mutate(internal, mutant);
        return defineClass(name, bytes, 0, bytes.length);
      }
    };
  }

  /** Writes a line for each test, and logs its variables unless it crashed. */
  private void runSuite(ClassLoader loader, OutputStream results) {
    try {
      Class<?> rejection = loader.loadClass("org.mozilla.javascript.RhinoException");
      Method entry = Class.forName("RhinoHarness", true, loader).getMethod("run", String.class);
      for (String test : settings.all("test")) {
        byte[] input = Files.readAllBytes(Path.of(test));
        progress = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        String result;
        Watch.begin(input);
        try {
          result = Values.encode(entry.invoke(null, new String(input, UTF_8)), Integer.MAX_VALUE);
        } catch (InvocationTargetException error) {
          // The adapter asks for the message too, which runs code of Rhino's.
          error.getCause().getMessage();
          result = rejection.isInstance(error.getCause()) ? "rejected" : "crashed";
        }
        if (!result.equals("crashed")) {
          Watch.end();
        }
        results.write((result + "\n").getBytes(UTF_8));
      }
    } catch (ReflectiveOperationException | IOException | Error broken) {
      // The missing results expose a mutant that does not even load.
    }
  }
}
