package io.heliostat.page;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.fixture.Tool;
import io.heliostat.testing.Needs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScriptsTest {
  private static final Path FILES =
      Needs.projectRoot().resolve("ops/src/main/resources/io/heliostat/page");

  @Test
  void everyFileIsServed() {
    assertThat(FILES.toFile().list())
        .filteredOn(name -> !name.equals("index.html"))
        .containsExactlyInAnyOrderElementsOf(Page.ASSETS);
  }

  @Test
  void theScriptsAgreeWithTheirTypes() throws Exception {
    String options =
        "--noEmit --allowJs --checkJs --strict --noUnusedLocals --skipLibCheck --target es2022"
            + " --module es2022 --lib es2022,dom,dom.iterable --typeRoots none";
    List<String> arguments = new ArrayList<>(List.of(options.split(" ", -1)));
    arguments.add(FILES.resolve("main.js").toString());

    assertThat(Tool.run("", "tsc", arguments.toArray(String[]::new))).isEmpty();
  }
}
