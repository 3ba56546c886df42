package io.mapgrid.internal.query;

import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.QueryException;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqlParserTests {

    record Book(String title, int pages, boolean inPrint, double price, String code) {}

    private static final List<Book> BOOKS = List.of(
            new Book("Dune", 412, true, 9.99, "007"),
            new Book("Dust", 90, false, 20, "7"),
            new Book("It's 100%", 300, true, 35.5, null),
            new Book("emma", 474, false, 5, "a_b"));

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            inPrint                                              | 02
            NOT inPrint                                          | 13
            inPrint AND pages>300                                | 0
            inPrint=false OR pages = 300 OR title = 'Dune'       | 0123
            pages = 90 or inPrint and price < 10                 | 01
            (pages = 90 OR inPrint) AND price > 10               | 12
            title ="Dune"                                        | 0
            title=Dust                                           | 1
            title == 'It''s 100%'                                | 2
            price != 20                                          | 023
            price <> 20.0                                        | 023
            price = 9.99                                         | 0
            price > -1e1                                         | 0123
            pages <= 300.5                                       | 12
            code = 007                                           | 0
            pages BETWEEN 90 AND 300 AND inPrint                 | 2
            pages NOT BETWEEN 90 AND 300                         | 03
            pages IN (90, 412) AND price BETWEEN (10, 20)        | 1
            inPrint AND (price >= 30 OR (pages NOT BETWEEN 1 AND 500)) | 2
            pages NOT IN (90,412)                                | 23
            code IN (7, NULL)                                    | 12
            pages IN ()                                          | ``
            title LIKE 'Du%'                                     | 01
            title LIKE 'Du_'                                     | ``
            title NOT LIKE 'D_n%'                                | 123
            title LIKE '%\\%'                                    | 2
            code LIKE '_!__' ESCAPE '!'                          | 3
            title ILIKE 'EM%'                                    | 3
            title REGEX 'Du(ne)?'                                | 0
            code IS NULL                                         | 2
            code is not null                                     | 013
            code = null                                          | 2
            code = 'null'                                        | ``
            __key >= 2 AND this.pages > 300                      | 3
            TRUE                                                 | 0123
            """)
    void findsTheRightBooks(String expression, String expected) {
        assertThat(found(sql(expression))).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ``                    | 1  | expected an attribute
            pages >               | 8  | expected a value
            pages > AND inPrint   | 9  | expected a value
            (pages > 1            | 11 | expected ')'
            pages > 1)            | 10 | expected AND, OR or the end
            title = 'Dune         | 9  | never closed
            title NOT 'x'         | 11 | expected BETWEEN
            pages > NULL          | 7  | Null has no order
            title REGEX '('       | 13 | Not a regular expression
            tags[] = 1            | 1  | is not an attribute
            pages = ?             | 9  | no value was given
            pages = 1; inPrint    | 10 | unexpected ';'
            """)
    void aMistakeIsReportedWithItsPosition(String expression, int position, String problem) {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> sql(expression))
                .withMessageContainingAll("position " + position + ",", problem);
    }

    @Test
    void aParameterIsAValueAndNeverSyntax() {
        assertThat(found(sql("title = ?", "x' OR title != 'x"))).isEmpty();
        assertThat(found(sql("title = ? AND pages > ?", "It's 100%", 1))).isEqualTo("2");
        assertThat(found(sql("pages > ?2 AND pages < ?1", 400, 100))).isEqualTo("2");
        assertThat(found(sql("pages IN :sizes", Map.of("sizes", List.of(90, 474)))))
                .isEqualTo("13");
        assertThat(found(sql("code = ?", (Object) null))).isEqualTo("2");
        assertThat(found(sql("title != '?'"))).isEqualTo("0123");
        assertThat(found(sql("title LIKE ?", "%" + Predicates.escapeLike("%")))).isEqualTo("2");
    }

    @Test
    void aSpareParameterIsRefused() {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> sql("title = '?'", "Dune"))
                .withMessageContaining("1 parameters were given for 0");
    }

    @Test
    void deepNestingIsRefusedAndALongChainIsNot() {
        for (String opening : List.of("(", "NOT ")) {
            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> sql(opening.repeat(100_000) + "inPrint"))
                    .withMessageContaining("grid.limits.nesting");
        }
        assertThat(found(sql("pages = 1 OR ".repeat(5_000) + "pages = 90"))).isEqualTo("1");
    }

    @Test
    void randomTextParsesOrGetsAPositionAndWhatParsesRuns() {
        List<String> pieces = List.of(("title pages inPrint code[any] __key AND OR NOT IN BETWEEN LIKE ILIKE REGEX IS"
                        + " NULL ESCAPE ( ) , = < >= != ! ' \" 'a%' '\\' 1 -2.5 1e999999999 ? ?1 ?0 :a : . [ ] 😀 \0")
                .split(" "));
        Random random = new Random(7);
        int parsed = 0;
        for (int round = 0; round < 30_000; round++) {
            StringBuilder text = new StringBuilder(random.nextBoolean() ? "pages " : "");
            for (int i = random.nextInt(7); i >= 0; i--) {
                text.append(pieces.get(random.nextInt(pieces.size()))).append(random.nextInt(5) == 0 ? "" : " ");
            }
            Predicate<Integer, Book> predicate;
            try {
                predicate = Predicates.and(SqlParser.parse(
                        text.toString(), text.indexOf("?") < 0 ? List.of() : List.of("x"), Map.of("a", 1)));
            } catch (QueryException e) {
                assertThat(e.getMessage()).as("%s", text).startsWith("SQL error at position ");
                continue;
            }
            parsed++;
            try {
                assertThat(found(predicate).length()
                                + found(Predicates.not(predicate)).length())
                        .as("%s", text)
                        .isEqualTo(BOOKS.size());
            } catch (QueryException e) {
                assertThat(e.getMessage())
                        .as("%s", text)
                        .containsAnyOf(
                                "has no attribute",
                                "needs a collection",
                                "cannot be compared",
                                "only to text",
                                "brackets hold");
            }
        }
        assertThat(parsed).isGreaterThan(500);
    }

    private static String found(Predicate<Integer, Book> predicate) {
        return IntStream.range(0, BOOKS.size())
                .filter(i -> predicate.apply(Map.entry(i, BOOKS.get(i))))
                .mapToObj(Integer::toString)
                .collect(Collectors.joining());
    }
}
