package io.heliostat.lab;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The docs point only at what exists. */
class ManualTest {
  private static final Path ROOT = Needs.projectRoot();

  private static List<Path> files(String glob) throws IOException {
    try (Stream<Path> all = Files.walk(ROOT)) {
      return all.filter(
              file ->
                  ROOT.getFileSystem()
                      .getPathMatcher("glob:" + glob)
                      .matches(ROOT.relativize(file)))
          .toList();
    }
  }

  private static List<MatchResult> find(String pattern, Path page) throws IOException {
    return Pattern.compile(pattern).matcher(Files.readString(page)).results().toList();
  }

  @Test
  void everyTestThatAPageNamesExists() throws IOException {
    List<Path> tests = files("*/src/test/**Test.java");
    List<String> named = new ArrayList<>();
    for (Path page : files("{README.md,docs/*.md}")) {
      for (MatchResult name : find("`(\\w+Test)(?:\\.(\\w+))?`", page)) {
        named.add(name.group());
        assertThat(tests)
            .filteredOn(file -> file.endsWith(name.group(1) + ".java"))
            .as("%s in %s", name.group(), page.getFileName())
            .anySatisfy(
                file ->
                    assertThat(file)
                        .content()
                        .contains(
                            name.group(2) == null ? "class " : "void " + name.group(2) + "("));
      }
    }
    assertThat(named).hasSizeGreaterThan(80);
  }

  @Test
  void everyLinkLeadsToAFile() throws IOException {
    for (Path page : files("{README.md,docs/*.md}")) {
      for (MatchResult link : find("]\\((?!https?:)([^)#]+)", page)) {
        assertThat(page.resolveSibling(link.group(1)))
            .as("a link in %s", page.getFileName())
            .exists();
      }
    }
  }
}
