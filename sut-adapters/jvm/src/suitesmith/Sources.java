package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Finds the source of a class, in a folder or in a jar of sources. */
final class Sources {
  /** A source file as people know it. It has no lines where it was not found. */
  static final class Source {
    final String name;
    final List<String> lines;

    private Source(String name, byte[] bytes) {
      this.name = name;
      boolean isWide = bytes.length > 1 && (bytes[0] & bytes[1] & 0xfe) == 0xfe;
      String text = new String(bytes, isWide ? UTF_16 : UTF_8).replace("\ufeff", "");
      lines = text.isEmpty() ? List.of() : List.of(text.split("\r\n|\r|\n"));
    }
  }

  private final Settings settings;
  private final List<File> roots = new ArrayList<>();
  private final Map<File, ZipFile> jars = new HashMap<>();
  private final Map<String, Source> found = new HashMap<>();

  Sources(Settings settings) throws StartException {
    this.settings = settings;
    settings.all("root").forEach(root -> roots.add(new File(root)));
    for (String path : settings.all("path")) {
      roots.add(new File(path.replaceFirst("\\.jar$", "-sources.jar")));
    }
    for (File root : roots) {
      try {
        if (root.isFile() && root.getName().matches(".*\\.(jar|zip)")) {
          jars.put(root, new ZipFile(root));
        }
      } catch (IOException error) {
        throw new StartException(root + " is not a jar of sources: " + error.getMessage());
      }
    }
  }

  /** `file` counts from the root of the packages. */
  Source find(String file) throws IOException {
    if (!found.containsKey(file)) {
      found.put(file, search(file));
    }
    return found.get(file);
  }

  private Source search(String file) throws IOException {
    List<File> candidates = new ArrayList<>();
    for (File root : roots) {
      ZipEntry entry = jars.containsKey(root) ? jars.get(root).getEntry(file) : null;
      if (entry != null) {
        return new Source(file, jars.get(root).getInputStream(entry).readAllBytes());
      }
      boolean isClass = root.getName().endsWith(".class");
      File beside = new File(root.getParent(), new File(file).getName());
      candidates.add(isClass ? beside : new File(root, file));
    }
    candidates.add(new File(Goals.locate(file, settings)));
    for (File candidate : candidates) {
      if (candidate.isFile()) {
        return new Source(candidate.getPath(), Files.readAllBytes(candidate.toPath()));
      }
    }
    return new Source(file, new byte[0]);
  }
}
