/** Internal. Who the peers are, and how operators' approvals become a change of charter that strands nobody. */
@NullMarked
package io.nxbft.core.membership;

import org.jspecify.annotations.NullMarked;
