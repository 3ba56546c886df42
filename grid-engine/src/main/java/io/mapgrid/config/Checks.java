package io.mapgrid.config;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvictedListener;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.event.MapClearedListener;
import io.mapgrid.event.MapEvictedListener;
import io.mapgrid.event.MapListener;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The checks that settings share. Each failure names the setting by its key. */
final class Checks {

    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z0-9-]+");

    /** The longest time that the engine can count in nanoseconds, with room to add to a clock's reading. */
    private static final Duration LONGEST = Duration.ofDays(100 * 366);

    private Checks() {}

    /** The key of a named element, in brackets where Spring Boot would need them. */
    static String element(String parent, String name) {
        return PLAIN_NAME.matcher(name).matches() ? parent + "." + name : parent + "[" + name + "]";
    }

    static GridConfigurationException refusal(String setting, String problem) {
        return new GridConfigurationException(setting, setting + " " + problem);
    }

    static void between(String setting, long value, long least, long most) {
        if (value < least || value > most) {
            throw refusal(setting, "must be between " + least + " and " + most + ", but is " + value);
        }
    }

    static void atLeast(String setting, long value, long least) {
        if (value < least) {
            throw refusal(setting, "must be at least " + least + ", but is " + value);
        }
    }

    static void zeroOrPositive(String setting, Duration value) {
        if (value.isNegative()) {
            throw refusal(setting, "must not be negative, but is " + value + "; 0 turns it off");
        }
        if (!value.isZero()) {
            positive(setting, value);
        }
    }

    static void positive(String setting, Duration value) {
        if (value.compareTo(Duration.ofMillis(1)) < 0 || value.compareTo(LONGEST) > 0) {
            throw refusal(setting, "must be between 1 millisecond and 100 years, but is " + value);
        }
    }

    static void notBlank(String setting, @Nullable String value) {
        if (value != null && value.isBlank()) {
            throw refusal(setting, "must not be empty");
        }
    }

    /** A constant as it is written in a configuration file. */
    static String spelled(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    static void hearsEvents(String setting, MapListener listener) {
        if (Stream.of(
                        EntryAddedListener.class,
                        EntryUpdatedListener.class,
                        EntryRemovedListener.class,
                        EntryEvictedListener.class,
                        EntryExpiredListener.class,
                        EntryLoadedListener.class,
                        EntryMergedListener.class,
                        MapClearedListener.class,
                        MapEvictedListener.class)
                .noneMatch(kind -> kind.isInstance(listener))) {
            throw refusal(
                    setting,
                    "is a " + listener.getClass().getName()
                            + ", which implements none of MapListener's sub-interfaces, such as EntryAddedListener");
        }
    }
}
