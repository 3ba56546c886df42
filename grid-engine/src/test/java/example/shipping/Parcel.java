package example.shipping;

/** Of a package that is not allowed. */
public record Parcel(int grams) {}
