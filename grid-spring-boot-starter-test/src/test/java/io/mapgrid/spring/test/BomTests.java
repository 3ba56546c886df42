package io.mapgrid.spring.test;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class BomTests {

    private static final Path ROOT = Path.of("..");

    @Test
    void bomHasEveryLibraryAtTheProjectsVersionAndNothingElse() throws IOException {
        String root = Files.readString(ROOT.resolve("pom.xml"));
        String bom = Files.readString(ROOT.resolve("mapgrid-bom/pom.xml"));
        List<String> libraries = elements("module", root).stream()
                .filter(module -> module.matches("(grid|mapstore)-.*"))
                .toList();

        assertThat(elements("artifactId", elements("dependencies", bom).get(0)))
                .contains("grid-engine")
                .containsExactlyInAnyOrderElementsOf(libraries);
        assertThat(elements("version", bom).get(0))
                .isEqualTo(elements("version", root).get(0));
        assertThat(elements("parent", bom)).isEmpty();
    }

    private static List<String> elements(String name, String xml) {
        return Pattern.compile("<" + name + ">(.*?)</" + name + ">", Pattern.DOTALL)
                .matcher(xml)
                .results()
                .map(found -> found.group(1))
                .toList();
    }
}
