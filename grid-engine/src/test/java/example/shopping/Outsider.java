package example.shopping;

import java.io.Serializable;
import java.util.function.Supplier;

/** A class that tests do not allow, in a package whose name merely starts like an allowed one. */
public record Outsider(String name) implements Serializable {

    public enum Mood {
        CALM
    }

    public interface Maker {
        static Supplier<String> lambda() {
            return (Supplier<String> & Serializable) () -> "made";
        }
    }

    public static final class Trouble extends RuntimeException {
        private static final long serialVersionUID = 1;

        public Trouble(String message, Throwable cause) {
            super(message, cause);
        }
    }
}
