package io.mapgrid.compatibility.rolling;

import java.util.List;

/** Something that must hold after each step of a roll. */
interface Invariant {

    /** Lets a new member put its part in place. */
    void joined(int slot, MemberProcess member);

    /** Called after a member was killed, once the others are safe again. */
    default void crashed() {}

    void verify(List<MemberProcess> members);
}
