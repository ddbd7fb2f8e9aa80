#ifndef ALLOCAST_NUMERIC_BOOST_POLICY_H_
#define ALLOCAST_NUMERIC_BOOST_POLICY_H_

#include <boost/math/policies/policy.hpp>

namespace allocast {

// Promotion to long double is several times slower and differs between platforms.
// Infinity is the right answer at the ends of a distribution, so overflow does not throw.
using BoostPolicy = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

}  // namespace allocast

#endif
