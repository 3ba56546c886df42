package io.mapgrid.jdbc;

import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A column type with the values at its bounds.
 *
 * @param names what the database's catalogue calls it
 * @param literals values that it holds, in SQL. The first is an ordinary one. None if the store must refuse the type.
 * @param unfit Java values that it can never take
 * @param rounded Java values that it would round, which will not do as keys
 * @param unreadable values that it holds, in SQL, for which Java has none
 */
record TypeSample(
        List<String> names,
        String ddl,
        List<String> literals,
        List<Object> unfit,
        List<Object> rounded,
        List<String> unreadable) {

    static TypeSample type(String ddl, String... literals) {
        return new TypeSample(
                List.of(ddl.replaceAll("\\(.*\\)", "")), ddl, List.of(literals), List.of(), List.of(), List.of());
    }

    /** The same values in each of several types. */
    static Stream<TypeSample> types(String ddls, UnaryOperator<TypeSample> more, String... literals) {
        return Stream.of(ddls.split(", ")).map(ddl -> more.apply(type(ddl, literals)));
    }

    static Stream<TypeSample> types(String ddls, String... literals) {
        return types(ddls, sample -> sample, literals);
    }

    static List<TypeSample> all(Object... samples) {
        return Stream.of(samples)
                .flatMap(some -> some instanceof Stream<?> stream ? stream : Stream.of(some))
                .map(TypeSample.class::cast)
                .toList();
    }

    static BigDecimal decimal(String digits) {
        return new BigDecimal(digits);
    }

    static LocalDateTime at(String time) {
        return LocalDateTime.parse(time);
    }

    TypeSample named(String... catalogued) {
        return new TypeSample(List.of(catalogued), ddl, literals, unfit, rounded, unreadable);
    }

    TypeSample refuses(Object... values) {
        return new TypeSample(names, ddl, literals, List.of(values), rounded, unreadable);
    }

    TypeSample rounds(Object... values) {
        return new TypeSample(names, ddl, literals, unfit, List.of(values), unreadable);
    }

    TypeSample cannotRead(String... values) {
        return new TypeSample(names, ddl, literals, unfit, rounded, List.of(values));
    }
}
