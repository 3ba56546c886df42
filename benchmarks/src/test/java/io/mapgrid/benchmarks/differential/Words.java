package io.mapgrid.benchmarks.differential;

import java.util.stream.Stream;

/** An extractor of both products: the words of a text, or with an argument those that start with it. */
public final class Words
        implements io.mapgrid.query.ValueExtractor<String, String>,
                com.hazelcast.query.extractor.ValueExtractor<String, String> {

    @Override
    public void extract(String text, String start, io.mapgrid.query.ValueCollector<Object> collector) {
        words(text, start).forEach(collector::addObject);
    }

    @Override
    public void extract(String text, String start, com.hazelcast.query.extractor.ValueCollector<Object> collector) {
        words(text, start).forEach(collector::addObject);
    }

    private static Stream<String> words(String text, String start) {
        return Stream.of(text.split(" ")).filter(word -> start == null || word.startsWith(start));
    }
}
