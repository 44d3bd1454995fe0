package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import java.util.function.Consumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options and the output of a command that lists a table, now or in the past. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RouteListing {
  /** Reads the lines of an API route. */
  interface Reader {
    void read(String path, Consumer<JsonObject> each) throws IOException;
  }

  @Mixin private RouteOptions.All filters;

  @Option(names = "--count", description = "Count prefixes and paths by family.")
  private boolean count;

  @Option(names = "--detail", description = "Print every attribute.")
  private boolean detail;

  Map<String, String> parameters() {
    return filters.parameters();
  }

  void print(ApiCommand command, String path, Reader reader) throws IOException {
    if (count) {
      Table table = command.table("Family", ">Prefixes", ">Paths");
      reader.read(
          path + "/count", n -> table.row(n.text("family"), n.text("prefixes"), n.text("paths")));
      command.finish(table, "No routes.");
    } else {
      RoutePrinter printer = new RoutePrinter(command, detail);
      reader.read(path, printer::print);
      printer.finish();
    }
  }
}
