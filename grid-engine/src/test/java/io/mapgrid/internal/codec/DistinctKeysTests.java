package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.vendor.Vendor;
import io.mapgrid.GridSerializationException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

/** Keys whose state is not where it usually is. */
@SuppressWarnings({"serial", "EqualsHashCode", "EqualsGetClass", "UnusedVariable"})
class DistinctKeysTests {

    static final class Query extends HashMap<String, Object> {
        final String tenant;

        Query(String tenant) {
            this.tenant = tenant;
            put("q", 1);
        }
    }

    static final class Tags extends TreeSet<String> {
        final transient String owner;

        Tags(String owner) {
            this.owner = owner;
            add("a");
        }

        @Override
        public boolean equals(Object other) {
            return super.equals(other) && (!(other instanceof Tags tags) || Objects.equals(owner, tags.owner));
        }
    }

    static final class Path extends AbstractList<String> {
        final String root;

        Path(String root) {
            this.root = root;
        }

        @Override
        public String get(int index) {
            return "leaf";
        }

        @Override
        public int size() {
            return 1;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Path path && root.equals(path.root);
        }
    }

    static final class Token {
        final String kind = "user";
        final transient String id;
        transient String cachedText;

        Token(String id) {
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Token token && id.equals(token.id);
        }
    }

    static final class Opaque {
        final transient String id;

        Opaque(String id) {
            this.id = id;
        }
    }

    static final class Hashed {
        final String id;
        final transient int hash;
        transient Object cache;

        Hashed(String id, int hash) {
            this.id = id;
            this.hash = hash;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Hashed that && hash == that.hash && id.equals(that.id);
        }
    }

    static final class Form extends org.springframework.util.LinkedMultiValueMap<String, String> {
        final String tenant;

        Form(String tenant) {
            this.tenant = tenant;
            add("q", "1");
        }
    }

    static final class Names extends ArrayList<String> {}

    static Stream<Function<String, Object>> makers() {
        return Stream.of(Query::new, Tags::new, Path::new, Token::new, Opaque::new, Form::new);
    }

    @ParameterizedTest
    @MethodSource("makers")
    void keysThatDifferInHiddenStateStayDifferent(Function<String, Object> maker) {
        for (UnaryOperator<Object> wrap :
                List.<UnaryOperator<Object>>of(key -> key, key -> new SimpleKey(key, 1), List::of)) {
            Bytes one = CODEC.encodeKey(wrap.apply(maker.apply("one")));

            assertThat(one)
                    .isEqualTo(CODEC.encodeKey(wrap.apply(maker.apply("one"))))
                    .isNotEqualTo(CODEC.encodeKey(wrap.apply(maker.apply("two"))))
                    .isEqualTo(CODEC.encodeKey(CODEC.decodeKey(one)));
        }
        assertThat(CODEC.<Object>decodeKey(CODEC.encodeKey(maker.apply("one"))))
                .usingRecursiveComparison()
                .isEqualTo(maker.apply("one"))
                .hasSameClassAs(maker.apply("one"));
    }

    @Test
    void transientCachesDoNotShow() {
        Token used = new Token("a");
        used.cachedText = "text";
        Hashed elsewhere = new Hashed("a", 2);
        elsewhere.cache = Thread.currentThread();

        assertThat(CODEC.encodeKey(used)).isEqualTo(CODEC.encodeKey(new Token("a")));
        assertThat(CODEC.encodeKey(elsewhere)).isEqualTo(CODEC.encodeKey(new Hashed("a", 1)));
        assertThat(CODEC.encodeKey(elsewhere).toArray()[0]).isEqualTo((byte) Tag.FIELDS);
    }

    @Test
    void collectionThatIsOnlyItsElementsIsTheSameKeyAsAPlainOne() {
        Names names = new Names();
        names.add("a");

        assertThat(CODEC.encodeKey(names)).isEqualTo(CODEC.encodeKey(List.of("a")));
        assertThat(CODEC.encodeKey(new Vendor.Pair(1, 2))).isEqualTo(CODEC.encodeKey(List.of(1, 2)));
    }

    @Test
    void foreignCollectionWithStateOfItsOwnIsRefused() {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> CODEC.encodeKey(new Vendor.Page()))
                .withMessageContaining("[example.vendor]");
    }
}
