package io.mapgrid.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ConditionFormTests {

    private final ConditionForm form = new ConditionForm(new Codec(GridConfig.builder()
            .serialization(types -> types.allowedPackages(List.of("io.mapgrid")))
            .build()));

    @Test
    void everyKindOfConditionIsReadAsItWasWritten() {
        Condition condition = Conditions.or(List.of(
                Conditions.of(Predicates.sql("a IS NULL AND NOT b <= 3 AND c REGEX 'x+' AND d ILIKE '\uD800%'")),
                Conditions.between("e", 1.5f, 2L),
                Conditions.in("f", List.of(Samples.Colour.values()[0], new Samples.Version(2), 'c')),
                Conditions.of(Predicates.instanceOf(String.class)),
                Conditions.ALL,
                Conditions.NONE));

        assertThat(form.decode(form.encode(condition, Integer.MAX_VALUE))).isEqualTo(condition);
    }

    @Test
    void aLambdaTravelsWithWhatItCaptured() {
        String wanted = "x".repeat(2);
        Predicate<Integer, String> lambda = entry -> entry.getValue().equals(wanted);

        Condition read = form.decode(form.encode(Conditions.of(lambda), Integer.MAX_VALUE));

        assertThat(List.of(read.apply(Map.entry(1, "xx")), read.apply(Map.entry(1, "x"))))
                .containsExactly(true, false);
    }
}
