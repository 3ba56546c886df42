package io.mapgrid.spi;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * The constant that a condition compares an attribute with. It is never null, and takes its type from the value that
 * it meets: {@code "5"} is a number for an {@code int} attribute and text for a {@code String} one.
 *
 * <p>Values compare only within their kind:
 *
 * <table>
 *   <caption>The kinds of value</caption>
 *   <tr><th>Kind</th><th>Classes</th><th>{@link #as} returns</th><th>Equality and order</th></tr>
 *   <tr><td>boolean</td><td>{@code Boolean}</td><td>{@code Boolean}</td><td>False is less than true.</td></tr>
 *   <tr><td>number</td><td>every {@code Number}</td>
 *       <td>the first of {@code Long}, {@code Double} and {@code BigDecimal} that stands for it exactly</td>
 *       <td>By value, whatever the class or scale. A whole float or double in the range of a long stands for that long,
 *       and any other for the decimal that it prints as, so {@code 0.1f}, {@code 0.1} and {@code new
 *       BigDecimal("0.10")} are equal, as are {@code -0.0} and {@code 0}. NaN equals itself and is greater than every
 *       other number, infinity included.</td></tr>
 *   <tr><td>text</td><td>{@code String}, {@code Character}, every enum</td><td>{@code String}</td>
 *       <td>By code point, which is the order of UTF-8 bytes and not that of {@link String#compareTo}. Case, accents
 *       and trailing spaces count. An enum is its name, in order too.</td></tr>
 *   <tr><td>UUID</td><td>{@code UUID}</td><td>{@code UUID}</td>
 *       <td>As its text in lower case, which is not the order of {@link java.util.UUID#compareTo}.</td></tr>
 *   <tr><td>instant</td>
 *       <td>{@code Instant}, {@code OffsetDateTime}, {@code ZonedDateTime}, {@code java.util.Date}, {@code
 *       Timestamp}</td><td>{@code Instant}</td><td>By instant, to the nanosecond, whatever the zone.</td></tr>
 *   <tr><td>date</td><td>{@code LocalDate}, {@code java.sql.Date}</td><td>{@code LocalDate}</td><td>Natural.</td></tr>
 *   <tr><td>date and time</td><td>{@code LocalDateTime}</td><td>{@code LocalDateTime}</td><td>Natural.</td></tr>
 *   <tr><td>time</td><td>{@code LocalTime}, {@code java.sql.Time}</td><td>{@code LocalTime}</td><td>Natural.</td></tr>
 *   <tr><td>duration</td><td>{@code Duration}</td><td>{@code Duration}</td><td>Natural.</td></tr>
 *   <tr><td>other</td><td>all others</td><td>the caller's object, which may be of any class of this kind</td>
 *       <td>Equal by {@code equals}, and arrays by their elements. Ordered by {@code compareTo} if both are {@code
 *       Comparable} and one is an instance of the other's class, and otherwise not ordered.</td></tr>
 * </table>
 *
 * <p>A literal is not rounded to what the attribute can hold: no {@code int} equals 2.5, and 2 is less than it.
 *
 * <p>Only the grid implements this interface, and a later release may add methods to it.
 */
public interface Literal {

    /**
     * This literal as it compares with values of a class, converted as {@link io.mapgrid.query.Predicates} describes.
     *
     * @param type the class of the stored values, which may be primitive or {@code Number}. For an enum, give its own
     *     class. Where an attribute holds values of several kinds, ask once for each kind.
     * @return null if it has no one form of that kind. Then leave those values to the grid, as rows that possibly match
     *     and do not certainly: the grid converts the literal for each of them, or fails the query.
     */
    @Nullable
    Object as(Class<?> type);

    /** The exact value of {@code as(Number.class)}, or null if that is null, NaN or infinite. */
    @Nullable
    BigDecimal asDecimal();
}
