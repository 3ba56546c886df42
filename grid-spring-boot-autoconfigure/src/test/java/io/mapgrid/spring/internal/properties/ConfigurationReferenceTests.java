package io.mapgrid.spring.internal.properties;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.Released;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.configurationmetadata.ConfigurationMetadataProperty;
import org.springframework.boot.configurationmetadata.ConfigurationMetadataRepositoryJsonBuilder;

/** The reference page, the generated metadata and the engine's defaults must say the same. */
class ConfigurationReferenceTests {

    private static final String MAP = "grid.maps.default.";
    private static final Pattern ROW =
            Pattern.compile("^\\| `([\\w.-]+)` \\| (?:`(.*?)` )?\\| (.*) \\|$", Pattern.MULTILINE);

    private static Map<String, ConfigurationMetadataProperty> metadata;
    private static String page;

    @BeforeAll
    static void read() throws IOException {
        page = Files.readString(Path.of("../docs/configuration.md")).replace("\r\n", "\n");
        try (InputStream json =
                Files.newInputStream(Path.of("target/classes/META-INF/spring-configuration-metadata.json"))) {
            metadata = ConfigurationMetadataRepositoryJsonBuilder.create(json)
                    .build()
                    .getAllProperties();
        }
    }

    @Test
    void pageListsEveryKeyWithItsDefaultAndDescription() {
        Map<String, String> documented = new TreeMap<>();
        ROW.matcher(between("## Member properties", "## Indexes and query caches"))
                .results()
                .forEach(row -> {
                    String key = row.group(1).startsWith("grid.") ? row.group(1) : MAP + row.group(1);
                    documented.put(key, row.group(2) + ": " + row.group(3).replaceFirst(" One of `.*", ""));
                });

        Map<String, String> generated = new TreeMap<>();
        metadata.forEach(
                (key, property) -> generated.put(key, property.getDefaultValue() + ": " + property.getDescription()));
        // The rest are the keys that Spring Boot gives every endpoint.
        generated.keySet().removeIf(key -> key.startsWith("management.endpoint."));
        assertThat(documented).hasSizeGreaterThan(90).containsExactlyEntriesOf(generated);
    }

    @Test
    void pageListsEveryHazelcastSpelling() {
        Map<String, String> documented = Pattern.compile("\\| `(.*?)` \\| `(.*?)` \\|")
                .matcher(between("## Hazelcast's spellings", "## Without Spring"))
                .results()
                .collect(Collectors.toMap(row -> row.group(1), row -> row.group(2)));

        assertThat(documented).isEqualTo(HazelcastSpellings.KEYS);
    }

    @Test
    void keysAreTheReleasedOnes() throws IOException {
        Released.assertListed(
                "configuration-keys.txt",
                KeyForms.FORMS.stream()
                        .filter(form -> !form.isSection())
                        .map(form -> "grid." + String.join(".", form.written()) + ": "
                                + form.type().getSimpleName())
                        .toList());
    }

    @Test
    void documentedDefaultsAreTheRealOnes() {
        List<String> sections = List.of(
                MAP + "near-cache.enabled=true",
                MAP + "journal.enabled=true",
                MAP + "compression.enabled=true",
                MAP + "map-store.class-name=" + GridSettingsTests.Store.class.getName());
        List<String> defaults = new ArrayList<>(sections);
        metadata.forEach((key, property) -> {
            if (property.getDefaultValue() != null) {
                defaults.add(key + "=" + property.getDefaultValue());
            }
        });

        GridConfig spelledOut =
                new Sources().properties(defaults.toArray(String[]::new)).config();
        GridConfig leftOut =
                new Sources().properties(sections.toArray(String[]::new)).config();

        assertThat(spelledOut)
                .usingRecursiveComparison()
                .ignoringFieldsMatchingRegexes("classLoader", "maps", ".*\\.factory")
                .isEqualTo(leftOut);
    }

    private static String between(String heading, String next) {
        return page.substring(page.indexOf(heading), page.indexOf(next));
    }
}
