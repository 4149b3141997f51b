/** Internal. Members in network namespaces of their own, joined by links with real delay and a real cap. */
@NullMarked
package io.nxbft.lab.wan;

import org.jspecify.annotations.NullMarked;
