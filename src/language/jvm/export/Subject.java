package suitesmith;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** Runs the subject of exported tests. An input is a {@code String} or a {@code byte[]}. */
final class Subject {
  private static final int MAX_MESSAGE = 2000;

  /** What the subject threw for an input that is not valid. */
  static final class Rejection {
    private final Throwable thrown;

    private Rejection(Throwable thrown) {
      this.thrown = thrown;
    }

    /** The exact class, so a subclass will not do. */
    Rejection error(String expected) {
      check(thrown.getClass().getName().equals(expected), expected, thrown.getClass().getName());
      return this;
    }

    Rejection message(String expected) {
      String whole = Values.withoutAddresses(Objects.toString(thrown.getMessage(), ""));
      String actual =
          new String(data(whole.substring(0, Math.min(whole.length(), MAX_MESSAGE))), UTF_8);
      check(actual.equals(expected), expected, actual);
      return this;
    }
  }

  private final Path root;
  private final String entry;
  private final List<String> sources;
  private final List<String> classpath;
  private final List<String> rejections;
  private final Double tolerance;
  private Method method;

  /** {@code root} counts from the folder of pom.xml, in which Maven runs the tests. */
  Subject(
      String root,
      String entry,
      List<String> sources,
      List<String> classpath,
      List<String> rejections,
      Double tolerance) {
    this.root = Path.of(System.getProperty("basedir", ".")).resolve(root).toAbsolutePath();
    this.entry = entry;
    this.sources = sources;
    this.classpath = sources.isEmpty() && classpath.isEmpty() ? List.of(".") : classpath;
    this.rejections = rejections;
    this.tolerance = tolerance;
  }

  /** One byte for each character. */
  static byte[] bytes(String characters) {
    return characters.getBytes(ISO_8859_1);
  }

  void returns(Object input, String json) throws Throwable {
    String actual = accepts(input);
    check(Json.sameJson(json, actual, tolerance), json, actual);
  }

  /** The result is what a reference program printed. */
  void prints(Object input, Object printed) throws Throwable {
    String actual = accepts(input);
    check(Json.spells(data(printed), actual, tolerance), new String(data(printed), UTF_8), actual);
  }

  Rejection rejects(Object input) throws Throwable {
    Object actual = answers(input);
    check(actual instanceof Rejection, "a rejection", actual.toString());
    return (Rejection) actual;
  }

  /** The result as JSON, or a {@link Rejection}. */
  Object answers(Object input) throws Throwable {
    load();
    try {
      return accepts(input);
    } catch (Throwable error) {
      for (Class<?> base = error.getClass(); base != null; base = base.getSuperclass()) {
        String name = "." + base.getName().replace('$', '.');
        if (rejections.stream().anyMatch(known -> name.endsWith("." + known.replace('$', '.')))) {
          return new Rejection(error);
        }
      }
      throw error;
    }
  }

  /** The result as JSON. */
  String accepts(Object input) throws Throwable {
    boolean takesText = load().getParameterTypes()[0] == String.class;
    try {
      Object result = method.invoke(null, takesText ? new String(data(input), UTF_8) : data(input));
      return Values.encode(result, Integer.MAX_VALUE);
    } catch (InvocationTargetException error) {
      throw error.getCause();
    }
  }

  private static byte[] data(Object input) {
    return input instanceof String ? ((String) input).getBytes(UTF_8) : (byte[]) input;
  }

  private static void check(boolean holds, String expected, String actual) {
    if (!holds) {
      throw new AssertionError("expected " + expected + ", got " + actual);
    }
  }

  private synchronized Method load() throws IOException, ReflectiveOperationException {
    if (method == null) {
      String[] parts = (entry + "#fuzzerTestOneInput").split("#");
      Class<?> owner;
      try {
        // The tests may have been moved into the subject's own build.
        owner = Class.forName(parts[0]);
      } catch (ClassNotFoundException absent) {
        owner = Class.forName(parts[0], true, loader());
      }
      Method initialize = find(owner, "fuzzerInitialize");
      Method initializeWithFlags = find(owner, "fuzzerInitialize", String[].class);
      if (initializeWithFlags != null) {
        initializeWithFlags.invoke(null, (Object) new String[0]);
      } else if (initialize != null) {
        initialize.invoke(null);
      }
      Method text = find(owner, parts[1], String.class);
      method = text != null ? text : find(owner, parts[1], byte[].class);
      check(method != null, "the static method " + entry, "none");
    }
    return method;
  }

  /** Compiles the sources as they are now. */
  private ClassLoader loader() throws IOException {
    List<Path> paths = classpath.stream().map(root::resolve).collect(Collectors.toList());
    if (!sources.isEmpty()) {
      Path classes = Files.createTempDirectory("subject");
      String search =
          paths.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
      List<String> arguments = new ArrayList<>(List.of("-g", "-encoding", "UTF-8", "-proc:none"));
      arguments.addAll(List.of("-sourcepath", "", "-cp", search, "-d", classes.toString()));
      sources.forEach(source -> arguments.add(root.resolve(source).toString()));
      int status =
          ToolProvider.getSystemJavaCompiler()
              .run(null, null, null, arguments.toArray(new String[0]));
      try (Stream<Path> files = Files.walk(classes)) {
        files.forEach(file -> file.toFile().deleteOnExit());
      }
      check(status == 0, "sources that compile", "errors");
      paths.add(0, classes);
    }
    URL[] urls = new URL[paths.size()];
    for (int at = 0; at < urls.length; at++) {
      urls[at] = paths.get(at).toUri().toURL();
    }
    ClassLoader loader = new URLClassLoader(urls, Subject.class.getClassLoader());
    loader.setDefaultAssertionStatus(true);
    Thread.currentThread().setContextClassLoader(loader);
    return loader;
  }

  private static Method find(Class<?> owner, String name, Class<?>... parameters) {
    for (Method known : owner.getDeclaredMethods()) {
      boolean fits = List.of(known.getParameterTypes()).equals(List.of(parameters));
      if (fits && known.getName().equals(name) && Modifier.isStatic(known.getModifiers())) {
        known.setAccessible(true);
        return known;
      }
    }
    return null;
  }
}
