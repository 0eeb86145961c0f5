import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/** Runs a suite through Rhino's harness under JaCoCo. Arguments: Rhino's jar, then the tests. */
final class Rhino {
  /** Classes that no script reaches, and that need a screen, a library or a missing resource. */
  private static final String UNLOADABLE = ".*/(tools/|xml\\w*/|SecureCaller).*";

  private Rhino() {}

  public static void main(String[] arguments) throws Exception {
    // suitesmith counts nothing that class initialisers do, so they run before JaCoCo's count.
    try (JarFile jar = new JarFile(new File(arguments[0]))) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        String name = entry.getName();
        if (name.endsWith(".class") && !name.matches(UNLOADABLE)) {
          Class.forName(name.replace(".class", "").replace('/', '.'));
        }
      }
    }
    RhinoHarness.run("");
    Object agent = Class.forName("org.jacoco.agent.rt.RT").getMethod("getAgent").invoke(null);
    Class.forName("org.jacoco.agent.rt.IAgent").getMethod("reset").invoke(agent);
    for (int at = 1; at < arguments.length; at++) {
      byte[] input = Files.readAllBytes(Path.of(arguments[at]));
      try {
        RhinoHarness.run(new String(input, StandardCharsets.UTF_8));
      } catch (org.mozilla.javascript.RhinoException rejection) {
        // The adapter asks for the message too, which runs code of Rhino's.
        rejection.getMessage();
      }
    }
  }
}
