package suitesmith;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/** Finds the classes to instrument, so that all goals are known before any class is loaded. */
final class Classpath {
  private static final String SUFFIX = ".class";

  private final List<String> prefixes = new ArrayList<>();
  private final Map<String, byte[]> classes = new TreeMap<>();

  private Classpath() {}

  /** The folders and jars of this process's classpath. */
  static List<String> entries() {
    return List.of(System.getProperty("java.class.path").split(File.pathSeparator));
  }

  /** The classes whose names start with a prefix, ordered by internal name. */
  static Map<String, byte[]> read(List<String> entries, List<String> prefixes)
      throws StartException {
    Classpath found = new Classpath();
    for (String prefix : prefixes) {
      found.prefixes.add(prefix.replace("*", "").replace('.', '/'));
    }
    for (String entry : entries) {
      try {
        if (new File(entry).isDirectory()) {
          found.readFolder(Path.of(entry));
        } else if (entry.endsWith(SUFFIX)) {
          found.classes.put(
              entry.replaceFirst("\\.class$", ""), Files.readAllBytes(Path.of(entry)));
        } else {
          found.readJar(new File(entry));
        }
      } catch (IOException error) {
        throw new StartException(
            entry + " in `classpath` is neither a folder nor a jar: " + error.getMessage());
      }
    }
    for (int at = 0; at < prefixes.size(); at++) {
      String prefix = found.prefixes.get(at);
      if (!prefix.isEmpty()
          && found.classes.keySet().stream().noneMatch(name -> name.startsWith(prefix))) {
        throw new StartException(
            "no class on the classpath starts with `"
                + prefixes.get(at)
                + "`; check `entry`, `instrument`, `classpath` and `sources`");
      }
    }
    return found.classes;
  }

  private void readFolder(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      for (Path path : (Iterable<Path>) paths::iterator) {
        String name = chosenName(folder.relativize(path).toString());
        if (name != null) {
          classes.put(name, Files.readAllBytes(path));
        }
      }
    }
  }

  private void readJar(File file) throws IOException {
    try (JarFile jar = new JarFile(file, false, JarFile.OPEN_READ, Runtime.version())) {
      for (JarEntry entry : (Iterable<JarEntry>) jar.versionedStream()::iterator) {
        String name = chosenName(entry.getName());
        if (name != null) {
          try (InputStream stream = jar.getInputStream(entry)) {
            classes.put(name, stream.readAllBytes());
          }
        }
      }
    }
  }

  /** Null for a file to pass over. Of two classes with one name the first counts, as in Java. */
  private String chosenName(String path) {
    if (!path.endsWith(SUFFIX) || path.startsWith("META-INF/") || path.startsWith("suitesmith/")) {
      return null;
    }
    String name = path.substring(0, path.length() - SUFFIX.length());
    for (String prefix : prefixes) {
      if (name.startsWith(prefix) && !classes.containsKey(name)) {
        return name;
      }
    }
    return null;
  }
}
