package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A table or a period, for other tools. */
@Command(
    name = "export",
    description = "Write the table of an instant, or with --from or --to the changes of a period.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit export --at 03:12 --format mrt -o table.mrt",
      "  heliostat audit export --from 03:00 --to 04:00 --format csv"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditExport extends LogCommand {
  private static final List<String> OF_A_CHANGE = List.of("time", "change", "cause");
  private static final List<String> OF_A_ROUTE =
      List.of(
          "family",
          "prefix",
          "peer",
          "reflector",
          "path_id",
          "best",
          "filtered",
          "freshness",
          "next_hop",
          "link_local_next_hop",
          "origin",
          "as_path",
          "local_pref",
          "med",
          "originator_id",
          "cluster_list",
          "atomic_aggregate",
          "aggregator",
          "communities",
          "extended_communities",
          "large_communities",
          "other_attributes",
          "details");

  @Mixin private RouteOptions.All filters;
  @Mixin private AuditOptions.Period period;

  @Option(names = "--at", paramLabel = "TIME", description = "Default: the end of the log.")
  private @Nullable String at;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "mrt, jsonl or csv. Default: by the file's ending, else jsonl.")
  private @Nullable String format;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Default: standard output. A name that ends in .gz is compressed.")
  private @Nullable Path file;

  @Option(
      names = "--with-table",
      description = "In MRT, begin a period with the routes that it started with.")
  private boolean withTable;

  @Override
  void inquire() throws IOException {
    boolean changes = period.from != null || period.to != null;
    String name = String.valueOf(file).replaceFirst("\\.gz$", "");
    if (name.matches(".*\\.(bz2|xz|zst|zip)")) {
      throw misuse("the only compression is gzip; end the name in .gz");
    }
    String chosen =
        format != null
            ? format
            : name.endsWith(".mrt") ? "mrt" : name.endsWith(".csv") ? "csv" : "jsonl";
    if (!List.of("mrt", "jsonl", "json", "csv").contains(chosen)) {
      throw misuse("--format is mrt, jsonl or csv, not '" + chosen + "'");
    } else if (changes && at != null) {
      throw misuse("give --at for a table, or --from and --to for a period, not both");
    } else if (withTable && !(changes && chosen.equals("mrt"))) {
      throw misuse("--with-table is for a period in MRT");
    } else if (file == null && chosen.equals("mrt") && ProgressBar.onTerminal()) {
      throw misuse("MRT is binary; name a file with --output");
    }
    Map<String, String> parameters = filters.parameters();
    parameters.putAll(period.parameters(this));
    putTime(parameters, "at", at);
    if (file != null) {
      toFile(file, chosen, changes, parameters);
      if (Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
        say("Wrote " + file + ", " + Files.size(file) + " bytes.");
      }
    } else if (chosen.equals("mrt")) {
      OutputStream out = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out));
      mrt(changes, parameters, out);
      out.flush();
    } else {
      text(chosen.equals("csv"), changes, parameters, out());
    }
  }

  /** A file is replaced only by a whole answer. A device or a pipe is written as it is. */
  private void toFile(Path target, String chosen, boolean changes, Map<String, String> parameters)
      throws IOException {
    boolean direct =
        Files.exists(target) && !Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS);
    Path draft = direct ? target : Path.of(target + ".part" + ProcessHandle.current().pid());
    Path folder = target.toAbsolutePath().getParent();
    if (!direct && folder != null && !(Files.isDirectory(folder) && Files.isWritable(folder))) {
      throw new IOException(
          "cannot write " + target + ": " + folder + " is no folder that may be written");
    }
    try {
      try (OutputStream raw = new FileOutputStream(draft.toFile());
          OutputStream out =
              new BufferedOutputStream(
                  target.toString().endsWith(".gz") ? new GZIPOutputStream(raw) : raw)) {
        if (chosen.equals("mrt")) {
          mrt(changes, parameters, out);
        } else {
          Writer text = new OutputStreamWriter(out, UTF_8);
          text(chosen.equals("csv"), changes, parameters, text);
          text.flush();
        }
      }
      Files.move(draft, target, StandardCopyOption.REPLACE_EXISTING);
    } finally {
      if (!direct) {
        Files.deleteIfExists(draft);
      }
    }
  }

  private void mrt(boolean changes, Map<String, String> parameters, OutputStream out)
      throws IOException {
    parameters.compute("with_table", (name, none) -> withTable ? "true" : null);
    download(changes ? "audit/mrt/updates" : "audit/mrt/table", parameters, out);
  }

  private void text(boolean csv, boolean changes, Map<String, String> parameters, Writer out)
      throws IOException {

    List<String> leading = changes ? OF_A_CHANGE : List.of();
    if (csv) {
      out.append(row(Stream.concat(leading.stream(), OF_A_ROUTE.stream())));
    }
    lines(
        changes ? "audit/history" : "audit/routes",
        parameters,
        line -> {
          if (!csv) {
            out.append(line).append('\n');
            return;
          }
          JsonObject whole = JsonObject.parse(line);
          JsonObject route =
              !changes ? whole : whole.object(whole.names().contains("after") ? "after" : "before");
          out.append(
              row(
                  Stream.concat(
                      leading.stream().map(whole::text),
                      OF_A_ROUTE.stream().map(name -> cell(route, name)))));
        });
  }

  private static String cell(JsonObject route, String name) {
    JsonObject details = route.object(name);
    return !name.equals("details")
        ? route.text(name)
        : details.names().stream()
            .map(each -> each + " " + details.text(each))
            .collect(Collectors.joining(", "));
  }

  /** RFC 4180. A spreadsheet must not take a peer's text for a formula. */
  private static String row(Stream<String> cells) {
    return cells
        .map(Terminal::escape)
        .map(cell -> !cell.isEmpty() && "=+-@".indexOf(cell.charAt(0)) >= 0 ? "'" + cell : cell)
        .map(
            cell ->
                cell.contains(",") || cell.contains("\"")
                    ? '"' + cell.replace("\"", "\"\"") + '"'
                    : cell)
        .collect(Collectors.joining(",", "", "\r\n"));
  }
}
