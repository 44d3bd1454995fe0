package io.heliostat.config;

import static java.util.stream.Collectors.joining;

import java.util.List;

/** A file that cannot be used. The message has a line for each problem, and never a secret. */
public final class ConfigurationException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final List<Problem> problems;

  public ConfigurationException(List<Problem> problems) {
    super(problems.stream().map(Problem::toString).collect(joining("\n")));
    this.problems = List.copyOf(problems);
  }

  ConfigurationException(String file, int line, String text) {
    this(List.of(new Problem(file, line, "", text)));
  }

  public List<Problem> problems() {
    return problems;
  }
}
