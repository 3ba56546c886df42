package io.mapgrid.event;

import io.mapgrid.Member;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Set;

/** Another member has joined or left the cluster. Under Spring it is also published as an application event. */
public final class MembershipEvent {

    /** The type of event for a member that has joined. */
    public static final int MEMBER_ADDED = 1;

    /** The type of event for a member that has left. */
    public static final int MEMBER_REMOVED = 2;

    private final Member member;
    private final int eventType;
    private final Set<Member> members;

    /** Makes an event with which to test a listener. The grid makes the real ones. */
    public MembershipEvent(Member member, int eventType, Set<Member> members) {
        this.member = member;
        this.eventType = eventType;
        this.members = Collections.unmodifiableSet(new LinkedHashSet<>(members));
    }

    /** The member that has joined or left. */
    public Member getMember() {
        return member;
    }

    /** {@link #MEMBER_ADDED} or {@link #MEMBER_REMOVED}. */
    public int getEventType() {
        return eventType;
    }

    /** The members just after this event, the oldest first. The cluster may have changed again since. */
    public Set<Member> getMembers() {
        return members;
    }

    @Override
    public String toString() {
        return "MembershipEvent[" + (eventType == MEMBER_ADDED ? "added " : "removed ") + member.address() + ": "
                + members.size() + " member(s)]";
    }
}
