package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each call is written as kind, argument, expected, result, status, start, end. */
class HistoryCheckerTest {

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "stale read,             PUT 1 0 0 DONE 0 1; PUT 2 0 1 DONE 2 3; GET 0 0 1 DONE 4 5",
        "lost write or row,      PUT 1 0 0 DONE 0 1; GET 0 0 0 DONE 2 3",
        "read taken back,        PUT 1 0 0 UNKNOWN 0 1; GET 0 0 1 DONE 2 3; GET 0 0 0 DONE 4 5",
        "read from the future,   GET 0 0 1 DONE 0 1; PUT 1 0 0 UNKNOWN 2 3",
        "refused write applied,  PUT 1 0 0 REFUSED 0 1; GET 0 0 1 DONE 2 3",
        "put applied twice,      PUT 1 0 1 DONE 0 1",
        "unknown applied twice,  PUT 1 0 0 UNKNOWN 0 1; PUT 2 0 1 DONE 2 3; GET 0 0 1 DONE 4 5",
        "two winners of a swap,  PUT 1 0 0 DONE 0 1; COMPARE_AND_SET 2 1 1 DONE 2 5; COMPARE_AND_SET 3 1 1 DONE 2 5",
        "two winners of a claim, PUT_IF_ABSENT 1 0 0 DONE 0 3; PUT_IF_ABSENT 2 0 0 DONE 1 2",
        "removed entry returns,  PUT 1 0 0 DONE 0 1; REMOVE 0 0 1 DONE 2 3; GET 0 0 1 DONE 4 5",
        "increment twice,        INCREMENT 0 0 1 DONE 0 1; GET 0 0 2 DONE 2 3",
        "increment lost,         INCREMENT 0 0 0 DONE 0 1; GET 0 0 0 DONE 2 3",
        "increments collide,     INCREMENT 0 0 0 DONE 0 3; INCREMENT 0 0 0 DONE 1 2",
        "two holders,            LOCK 1 0 5 DONE 0 1; LOCK 2 0 6 DONE 2 3; UNLOCK 1 0 1 DONE 4 5",
        "write past the fence,   LOCK 1 0 5 DONE 0 1; LOCK 2 0 6 DONE 2 3; FENCED_WRITE 1 0 0 DONE 4 5",
        "granted twice,          LOCK 1 0 5 DONE 0 1; LOCK 2 0 6 DONE 2 3; STILL_HELD 1 0 1 DONE 4 5",
        "one token for two,      LOCK 1 0 5 DONE 0 3; LOCK 2 0 5 DONE 1 2",
        "token falls,            LOCK 1 0 5 DONE 0 1; UNLOCK 1 0 1 DONE 2 3; LOCK 2 0 4 DONE 4 5",
    })
    void findsWhatIsWrong(String name, String history) {
        assertThat(HistoryChecker.violations(parse(history))).as(name).isNotEmpty();
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "overlapping calls,   PUT 1 0 2 DONE 0 9; PUT 2 0 0 DONE 1 8; GET 0 0 2 DONE 2 3; GET 0 0 1 DONE 10 11",
        "unknown lands late,  PUT 1 0 0 UNKNOWN 0 1; GET 0 0 0 DONE 2 3; GET 0 0 1 DONE 4 5",
        "unknown never lands, PUT 1 0 0 UNKNOWN 0 1; PUT 2 0 0 DONE 2 3; GET 0 0 2 DONE 4 5",
        "unknown increment,   INCREMENT 0 0 0 DONE 0 1; INCREMENT 0 0 0 UNKNOWN 2 3; GET 0 0 2 DONE 4 5",
        "holder told of loss, LOCK 1 0 5 DONE 0 1; LOCK 2 0 6 DONE 2 3; STILL_HELD 1 0 0 DONE 4 5",
        "holder fenced off,   LOCK 1 0 5 DONE 0 1; LOCK 2 0 6 DONE 2 3; FENCED_WRITE 1 0 0 REFUSED 4 5; UNLOCK 1 0 0 DONE 6 7",
    })
    void acceptsWhatIsRight(String name, String history) {
        assertThat(HistoryChecker.violations(parse(history))).as(name).isEmpty();
    }

    private static List<Operation> parse(String history) {
        return Arrays.stream(history.split(";"))
                .map(call -> Operation.parse("map 0 " + call.strip()))
                .toList();
    }
}
