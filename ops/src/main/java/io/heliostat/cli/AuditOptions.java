package io.heliostat.cli;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Options that several audit commands share. */
final class AuditOptions {
  private AuditOptions() {}

  /** A stretch of time. */
  static final class Period {
    @Option(
        names = {"--from", "--since"},
        paramLabel = "TIME",
        description = "Default: as far back as the log goes.")
    @Nullable String from;

    @Option(
        names = {"--to", "--until"},
        paramLabel = "TIME",
        description = "Default: the end of the log.")
    @Nullable String to;

    Map<String, String> parameters(LogCommand command) {
      Map<String, String> parameters = new LinkedHashMap<>();
      command.putTime(parameters, "from", from);
      command.putTime(parameters, "to", to);
      return parameters;
    }
  }

  /** Which paths. */
  static final class Subject {
    @Parameters(
        arity = "0..1",
        paramLabel = "PREFIX",
        description = "Only this prefix; for an address, the prefixes that cover it.")
    @Nullable String prefix;

    @Option(names = "--peer", paramLabel = "PEER", description = "Only paths that this peer sent.")
    @Nullable String peer;

    @Option(names = "--family", paramLabel = "FAMILY", description = "Only this family.")
    @Nullable String family;

    Map<String, String> parameters() {
      Map<String, String> parameters = naming(prefix, family);
      parameters.compute("peer", (name, none) -> peer);
      return parameters;
    }
  }

  static Map<String, String> naming(@Nullable String prefix, @Nullable String family) {
    Map<String, String> parameters = new LinkedHashMap<>();
    parameters.compute("prefix", (name, none) -> prefix);
    parameters.compute("family", (name, none) -> family);
    parameters.put(
        "longest_match", String.valueOf(prefix != null && prefix.matches("[0-9a-fA-F.:]+")));
    return parameters;
  }
}
