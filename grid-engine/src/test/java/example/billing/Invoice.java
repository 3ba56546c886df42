package example.billing;

import example.shipping.Parcel;

/** Of a package that is not allowed, and holds a class of another such package. */
public record Invoice(Parcel parcel) {}
