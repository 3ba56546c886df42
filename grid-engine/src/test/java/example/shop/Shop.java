package example.shop;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;

/** An application's model, for the codec's tests. Golden bytes hold these names. */
public final class Shop {

    private Shop() {}

    public enum Size {
        SMALL,
        LARGE {
            @Override
            public String toString() {
                return "L";
            }
        }
    }

    public record Product(long id, String name, double price, int stock, boolean active, String category) {}

    public record Sku(String code, Size size) {}

    public record Order(
            UUID id,
            Instant placed,
            LocalDate due,
            BigDecimal total,
            Optional<String> note,
            List<Sku> items,
            Map<String, List<Set<Integer>>> lots) {}

    public record Box(Object content) {}

    public record Bag(Collection<Integer> items, Map<String, Integer> counts) {}

    public record Tree(List<Tree> children) {}

    public record Shelves(
            SortedSet<String> names,
            EnumSet<Size> sizes,
            EnumMap<Size, Integer> counts,
            List<TreeMap<String, Long>> rows) {}

    public interface Rule extends Function<Integer, Integer>, Serializable {}

    public record Both(Rule first, Rule second) {}

    public static Rule add(Object amount) {
        return number -> number + (amount instanceof Product product ? product.stock() : (Integer) amount);
    }

    public static Rule anonymous(int amount) {
        return new Rule() {
            @Override
            public Integer apply(Integer number) {
                return number + amount;
            }
        };
    }

    public static Function<Integer, Integer> notSerializable() {
        return number -> number;
    }

    public static class Place {
        final String city;

        Place(String city) {
            this.city = city;
        }
    }

    /** Not serializable, and with no constructor that takes nothing. */
    public static final class Address extends Place {
        private final int number;

        public Address(String city, int number) {
            super(city);
            this.number = number;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Address that && city.equals(that.city) && number == that.number;
        }

        @Override
        public int hashCode() {
            return Objects.hash(city, number);
        }
    }

    public static final class Node {
        public Node next;
        public List<Node> peers = new ArrayList<>();
    }

    public static final class OutOfStock extends Exception {
        private static final long serialVersionUID = 1;

        public final Sku sku;
        public final Object session;

        public OutOfStock(Sku sku, Object session) {
            super("none left");
            this.sku = sku;
            this.session = session;
        }

        @Override
        public String getMessage() {
            return sku.code() + ": " + super.getMessage();
        }
    }
}
