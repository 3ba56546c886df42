package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.ValueCollector;
import io.mapgrid.query.ValueExtractor;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class ExtractorPropertiesTests {

    static final class Length implements ValueExtractor<String, String> {
        @Override
        public void extract(String text, String argument, ValueCollector<Object> collector) {
            collector.addObject(text.length());
        }
    }

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(GridAutoConfiguration.class))
            .withBean("lengthOfText", Length.class);

    @Test
    void anExtractorIsABeanOrAClassAndItsNameKeepsItsSpelling() {
        runner.withPropertyValues(
                        "grid.maps.default.attributes.textLength=lengthOfText",
                        "grid.maps.words.attributes[letter_count]=" + Length.class.getName())
                .run(context -> {
                    GridMap<Integer, String> words = context.getBean(Grid.class).getMap("words");
                    words.putAll(Map.of(1, "tea", 2, "coffee"));

                    assertThat(words.keySet(Predicates.sql("textLength = 3 AND letter_count = 3")))
                            .containsExactly(1);
                });
    }

    @Test
    void aNameThatIsNoExtractorStopsStartUp() {
        runner.withPropertyValues("grid.maps.words.attributes.length=lengthOfTxt")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("grid.maps.words.attributes.length", "lengthOfText"));
    }
}
