package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the messages that docs/troubleshooting.md quotes to those in the libraries' source. */
class TroubleshootingPageTests {

    private static final Pattern QUOTE = Pattern.compile("\"([^\"]+)\"");
    private static final Pattern LITERAL = Pattern.compile("\"(?:[^\"\\\\\\n]|\\\\.)*+\"");
    private static final Pattern JOIN_OF_LITERALS = Pattern.compile("\"\\s*\\+\\s*\"");
    private static final Pattern COMMENT_LINE = Pattern.compile("^\\s*(/?\\*|//).*", Pattern.MULTILINE);

    @Test
    void everyQuotedMessageIsInTheSource() throws IOException {
        String literals = stringLiterals();
        String page = Files.readString(Path.of("../docs/troubleshooting.md"));
        List<String> fragments = QUOTE.matcher(page.replaceAll("(?s)```.*?```", ""))
                .results()
                .flatMap(quote -> Stream.of(quote.group(1).split("…")))
                .map(fragment -> fragment.strip().replaceAll("\\s+", " "))
                .toList();

        assertThat(fragments).isNotEmpty();
        assertThat(fragments)
                .filteredOn(fragment -> !literals.contains(fragment))
                .isEmpty();
    }

    /** One on each line. Those that the source joins with a plus count as one. */
    private static String stringLiterals() throws IOException {
        StringBuilder literals = new StringBuilder();
        for (String module :
                List.of("grid-engine", "grid-spring-boot-autoconfigure", "grid-spring-session", "mapstore-jdbc")) {
            try (Stream<Path> files = Files.walk(Path.of("..", module, "src/main/java"))) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    String code = COMMENT_LINE.matcher(Files.readString(file)).replaceAll("");
                    LITERAL.matcher(JOIN_OF_LITERALS.matcher(code).replaceAll(""))
                            .results()
                            .forEach(literal -> literals.append(literal.group()).append('\n'));
                }
            }
        }
        return literals.toString();
    }
}
